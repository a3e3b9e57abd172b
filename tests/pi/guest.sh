#!/bin/bash
# Runs as root on the emulated Pi. Each check prints one line, and the kernel's GPIO logs go to the SD card.
# shellcheck disable=SC2317 # The helpers are called through check and await.

config=/etc/lcdbus/lcdbus.toml
tracing=/sys/kernel/tracing
pwm=/sys/class/pwm/pwmchip0/pwm0
failures=0
# Each line becomes a kernel message that is urgent enough for the console. A long one would be refused.
exec > >(while IFS= read -r line; do echo "<2>guest: ${line:0:900}"; done) 2>&1
export DEBIAN_FRONTEND=noninteractive SYSTEMD_PAGER=

check() {
    local what=$1 output
    shift
    if output=$("$@" 2>&1); then
        echo "ok - $what"
    else
        echo "FAILED - $what: $(echo "$output" | tail -n 6)"
        failures=$((failures + 1))
    fi
}

within() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@" >/dev/null 2>&1; do
        [ $SECONDS -lt $deadline ] || { "$@"; return; }
        sleep 0.3
    done
}

# Whether a command prints a pattern, whatever its exit status.
says() {
    local pattern=$1 output
    shift
    output=$("$@" 2>&1)
    grep -qE -- "$pattern" <<<"$output" || { echo "$output"; false; }
}

await() { within 60 "$@"; }
fails_saying() { ! "${@:2}" >/dev/null 2>&1 && says "$@"; }
as() { setpriv --reuid="$1" --regid="$1" --init-groups "${@:2}"; }
unit() { systemctl show lcdbus --value -p "$1"; }
journal() { journalctl -q -o cat -u lcdbus "$@"; }
all_ready() { lcdbus list >/tmp/list && ! grep -E 'offline|degraded|No panels' /tmp/list; }
calls() { lcdbus status "$1" | grep traffic; }
# It runs until it is killed. Debian 13 has version 2 of gpioset, which takes other arguments.
hold_lines() {
    if gpioset --version | grep -q ' v1'; then exec gpioset --mode=signal gpiochip0 "$@"; else exec gpioset -c gpiochip0 "$@"; fi
}
holds_no_line() { ! gpioinfo | grep lcdbusd; }
save_glass() { xargs -I {} lcdbus snapshot {} - <<<$'wide\ntext\nsquare\nblue\ndigits' >"$1"; }

start_log() {
    echo 0 >$tracing/tracing_on
    echo >$tracing/trace
    echo 1 >$tracing/tracing_on
}

# Reading a log empties it, so each one saved continues the one before.
save_log() {
    local cpu
    for cpu in "$tracing"/per_cpu/cpu*; do
        dd if="$cpu/trace_pipe_raw" bs=4096 iflag=nonblock status=none 2>/dev/null | gzip -1 >"/logs/$1.${cpu##*/}"
    done
    ! grep -h '^overrun: [1-9]' $tracing/per_cpu/cpu*/stats
}

draw_five() {
    as member lcdbus image wide /test/ks0108.u8g2.pbm &&
        as member lcdbus image square /test/st7920-serial.u8g2.pbm &&
        as member lcdbus image blue /test/st7567-serial.u8g2.pbm &&
        as member busctl call io.lcdbus1 /io/lcdbus1/panels/text io.lcdbus1.Canvas SetText s "Pi $1"$'\n'"21°C ok" &&
        as member busctl call io.lcdbus1 /io/lcdbus1/panels/text io.lcdbus1.Panel Sync &&
        as member lcdbus text digits 12.345678
}

draw_on_buses() {
    as member lcdbus image blue /test/st7567-serial.u8g2.pbm &&
        as member lcdbus image square /test/st7920-serial.u8g2.pbm &&
        as member lcdbus text text $'Backpack\n21°C ok'
}

# Presses each key whose code comes on a line, for as long as its input is open. The numbers are
# UI_SET_EVBIT, UI_SET_KEYBIT, UI_DEV_SETUP and UI_DEV_CREATE from linux/uinput.h.
keypad() {
    perl -e 'open $pad, "+<", "/dev/uinput" or die $!;
        ioctl $pad, 0x40045564, 1;
        ioctl $pad, 0x40045565, $_ + 0 for 1, 28, 103, 108;
        ioctl $pad, 0x405c5503, $setup = pack "S4 a80 L", 3, 1, 1, 1, "test keypad", 0;
        ioctl $pad, 0x5501, 0 or die $!;
        while ($code = <STDIN>) { syswrite $pad, pack "(x16 S S l)2", 1, $code, $_, 0, 0, 0 for 1, 0 }'
}

# The number is SIOCSIFADDR from linux/sockios.h.
set_loopback() {
    perl -MSocket -e 'socket $any, AF_INET, SOCK_DGRAM, 0;
        $request = pack "a16 S x2 a4 x16", "lo", AF_INET, inet_aton($ARGV[0]);
        ioctl $any, 0x8916, $request or die $!' "$1"
}

restart_with() {
    systemctl stop lcdbus
    { echo "gpio_api = \"$1\""; cat "/test/$2.toml"; } >$config
    start_log
    systemctl start lcdbus
}

udevadm settle
mount -o remount,size=700m /
mkdir -p /logs /etc/systemd/system/lcdbus.service.d
printf '[Service]\nEnvironment=LCDBUS_LOG=debug\n' >/etc/systemd/system/lcdbus.service.d/debug.conf
echo 24576 >$tracing/buffer_size_kb
echo mono >$tracing/trace_clock
echo 1 >$tracing/events/gpio/enable
echo 'gpio < 540' >$tracing/events/gpio/filter
cat $tracing/events/gpio/gpio_{value,direction}/id >/logs/event-ids

# A fresh installation
start_log
check "the package installs" apt-get install -y /test/lcdbus.deb
useradd -U -G lcdbus member
useradd -U -G lcdbus colleague
useradd -U stranger
check "the service runs" systemctl is-active lcdbus
check "it touches no pin" says 'entries-written: 0/0' cat $tracing/trace
check "list says how to add a panel" says 'To add one' as stranger lcdbus list
check "it runs as its own user" says "^Uid:\s+$(id -u lcdbus)\s" cat "/proc/$(unit MainPID)/status"
check "its memory is limited" says '^536870912$' cat /sys/fs/cgroup/system.slice/lcdbus.service/memory.max
check "it has no capabilities" says '^CapBnd:\s+0+$' cat "/proc/$(unit MainPID)/status"
check "its exposure is 1.5 or less" systemd-analyze security --threshold=15 lcdbus
systemd-analyze security lcdbus | grep -o 'Overall exposure.*: [0-9.]*'
systemctl stop lcdbus
check "a call starts it again" says 'To add one' as stranger lcdbus list

# The doctor, on the five-module example as it is shipped
check "the example of all five starts" restart_with auto all-five
check "its panels are ready" await all_ready
check "the doctor finds no fault" says '^0 faults' lcdbus doctor
lcdbus doctor | tee /tmp/doctor
check "it warns only of the network and sensor that this Pi lacks" test -z "$(grep ^warning /tmp/doctor | grep -Ev '\{(ip|temperature)\} has no value')"
check "it finds none for a member, who cannot see holders" says 'skipped +gpio.*sudo.* 0 faults' xargs -0 -a <(as member lcdbus doctor | tr '\n' ' ')
check "it tells a stranger to join" fails_saying 'fault +group.*usermod -aG lcdbus stranger' as stranger lcdbus doctor
systemctl stop lcdbus
hold_lines 27=0 &
holder=$!
await says gpioset gpioinfo
groupadd kiosk
chgrp kiosk /dev/gpiochip0
start_log
lcdbus doctor >/tmp/doctor
check "with three planted faults it exits 1" test $? = 1
check "it names the held line" says 'fault +lines: e of panel text: line 27 is held by "gpioset"' cat /tmp/doctor
check "it names the group" says 'fault +permissions.*owner root, group kiosk, mode 660.*usermod -aG kiosk lcdbus' cat /tmp/doctor
check "it names the stopped service" says 'fault +service: lcdbusd is not running' cat /tmp/doctor
check "and nothing else" says '^3 faults, 0 warnings' cat /tmp/doctor
check "it started nothing" test "$(unit MainPID)" = 0
check "it drove no pin" says 'entries-written: 0/0' cat $tracing/trace
kill $holder

# Devices that belong to other groups
udevadm trigger --settle --action=add --subsystem-match=gpio
check "a device keeps the group that it has" says '^kiosk$' stat -c %G /dev/gpiochip0
systemctl start lcdbus
check "the reason names that group" says 'owner root, group kiosk, mode 660.*usermod -aG kiosk lcdbus' lcdbus list
echo 'SUBSYSTEM=="gpio", GROUP="dialout", MODE="0660"' >/etc/udev/rules.d/60-gpio.rules
chgrp root /dev/gpiochip0
udevadm control --reload
udevadm trigger --settle --subsystem-match=gpio
check "another package's rule wins" says '^dialout$' stat -c %G /dev/gpiochip0
check "the service uses a device of dialout, as on Ubuntu" await all_ready
rm /etc/udev/rules.d/60-gpio.rules
chgrp root /dev/gpiochip0
udevadm control --reload
udevadm trigger --settle --subsystem-match=gpio
check "a device of root alone gets the group gpio" says '^gpio 660$' stat -c '%G %a' /dev/gpiochip0

# Lines that the Pi's own functions use
printf '[panel.a]\ncontroller = "ht1621"\npins = { clock = 14, data = 18, cs = 5 }\nbacklight = { pwm_pin = 12 }\n' >/tmp/taken.toml
check "check warns of the console's line" says 'line 14 is clock of panel a, but the serial console.*enable_uart=0' lcdbus check /tmp/taken.toml
check "check warns of PWM's line" says 'line 18 is data of panel a, but PWM.*dtoverlay=pwm' lcdbus check /tmp/taken.toml
check "the doctor names a missing PWM overlay" says 'fault +pwm.*dtoverlay=pwm,pin=12,func=4' lcdbus doctor /tmp/taken.toml

# All five modules, through each version of the GPIO interface
for api in v1 v2; do
    check "$api: the service starts with five panels" restart_with $api five
    check "$api: all five are ready" await all_ready
    check "$api: that interface is in use" await says "GPIO interface $api" journal "_PID=$(unit MainPID)"
    check "$api: a member of the group draws" draw_five $api
    check "$api: the log is whole" save_log $api
done
check "the status line counts the panels" await says '5 of 5 panels ready' unit StatusText
grep VmRSS "/proc/$(unit MainPID)/status"

check "the backlight dims" as member lcdbus backlight wide 50
check "PWM follows the perceptual curve" says '^500000 92094 1$' xargs -a <(cat $pwm/{period,duty_cycle,enable})
lcdbus backlight blue off
check "a backlight line follows its level" says 'gpio-514 .* hi .*gpio-515 .* lo' xargs -a /sys/kernel/debug/gpio
check "the contrast changes" as member lcdbus contrast blue 30

# Access
check "a stranger reads properties" says 'state +ready' as stranger lcdbus status wide
for command in "text text no" "backlight wide 1" "snapshot wide" "set key value" reload; do
    # shellcheck disable=SC2086 # The words are the command.
    check "a stranger is told how to join: $command" fails_saying 'usermod -aG lcdbus' as stranger lcdbus $command
done
check "a member takes a snapshot" says '21°C ok' as member lcdbus snapshot text -
as member lcdbus text text Mine --screen mine --priority background
screen=$(busctl tree --list io.lcdbus1 2>/dev/null | grep screens/)
check "another member cannot change that member's screen" fails_saying 'Access denied|another program' as colleague busctl call io.lcdbus1 "$screen" io.lcdbus1.Canvas Clear
check "root can" busctl call io.lcdbus1 "$screen" io.lcdbus1.Screen Close
as member lcdbus text text Mine --screen mine --priority background
check "another member cannot clear it" fails_saying 'another program' as colleague lcdbus clear text --screen mine
check "root can clear it" lcdbus clear text --screen mine
check "and it is gone" says '"screens":\[\]' lcdbus status text --json
check "a member cannot open the GPIO chip" fails_saying 'denied' as member cat /dev/gpiochip0
check "a second daemon cannot take the name" fails_saying 'already served' lcdbusd --simulate

# A crash
old=$(unit MainPID)
kill -9 "$old"
check "it comes back after kill -9" await says "^[1-9]" sh -c "systemctl is-active -q lcdbus && systemctl show lcdbus --value -p MainPID | grep -vx $old"
check "its panels are ready again" await all_ready
check "it keeps the backlight" says '^50$' lcdbus backlight wide
check "the log is whole" save_log crash

# Reloading
cp $config /tmp/good.toml
before=$(calls wide)
printf '[panel.extra]\ncontroller = "ht1621"\npins = { clock = 14, data = 15, cs = 1 }\n' >/etc/lcdbus/conf.d/extra.toml
check "a reload adds a panel" systemctl reload lcdbus
check "the daemon warns of the console's line too" await says 'line 14 is clock of panel extra, but the serial console' journal -p warning
check "the new panel works" lcdbus text extra 42
echo 'redback = true' >>$config
check "a bad file fails the reload" fails_saying 'failed' systemctl reload lcdbus
check "the journal has the typo as an error" await says 'lcdbus.toml:[0-9]+:1: unknown key "redback"; did you mean "readback"' journal -p err
check "the running setup stays" all_ready
check "the other panels were left alone" test "$before" = "$(calls wide)"
rm /etc/lcdbus/conf.d/extra.toml
sed 's/^size = "8x2"/&\ngoodbye = "Stopped"/; s/pin = 3/&, active_low = true/' /tmp/good.toml >$config
check "a reload removes a panel and changes others" systemctl reload lcdbus
check "an active-low backlight is high when off" says 'gpio-515 .* hi' cat /sys/kernel/debug/gpio
fed=$(unit WatchdogTimestampMonotonic)
check "the watchdog is fed" await sh -c "[ \$(systemctl show lcdbus --value -p WatchdogTimestampMonotonic) -gt $fed ]"

# Stopping, and what a reboot keeps
check "the service stops cleanly" sh -c 'systemctl stop lcdbus && systemctl show lcdbus -p Result | grep -x Result=success'
check "its lines are free" holds_no_line
check "the log is whole" save_log goodbye
check "only the SD card's file is left" test -f /var/lib/lcdbus/levels.json -a ! -e /run/lcdbus

# Lines that another program holds: one panel's strobe, and another's reset
hold_lines 27=0 13=1 &
holder=$!
await says gpioset gpioinfo
start_log
check "it starts with a line held" systemctl start lcdbus
check "the levels came back" says '^50 30$' xargs -a <(lcdbus backlight wide; lcdbus contrast blue)
check "the holder is named" says 'offline: line 27 is held by "gpioset"' lcdbus list
check "drawing there fails with the reason" fails_saying 'held by "gpioset"' lcdbus text text "Late"
check "the others work" lcdbus text digits 9:05
check "an offline neighbour's strobe is held low" says 'gpio-529 .*lcdbusd.* out lo' grep gpio-529 /sys/kernel/debug/gpio
kill $holder
check "the panels come up once the lines are free" await all_ready
check "all is on the glass" sh -c 'lcdbus snapshot text - && lcdbus snapshot digits -'
check "the log is whole" save_log held

# A missing module, read through each interface
for api in v1 v2; do
    check "$api: the service starts with readback" restart_with $api readback
    check "$api: a missing module is noticed" await says 'offline: the module does not answer' lcdbus list
    systemctl stop lcdbus
    check "$api: the log is whole" save_log readback-$api
done

# No permission, and a damaged file
chmod 600 /dev/gpiochip0
echo '{"version": 1, "pan' >/var/lib/lcdbus/levels.json
check "it starts without permission" restart_with auto readback
check "the reason says so" says 'no permission for /dev/gpiochip0 .owner root, group gpio, mode 600.*chmod g.rw' lcdbus list
check "a damaged file is set aside with a warning" await says 'remove its remains, /var/lib/lcdbus/levels.json.damaged' journal -p warning..warning
chmod 660 /dev/gpiochip0

# SPI and I2C, whose devices appear after the service has started
check "it starts without its buses" restart_with auto buses
check "the reason names the fix" says 'spidev0.0 was not found; turn SPI on' lcdbus list
check "so does the doctor" fails_saying 'fault +i2c: /dev/i2c-0 was not found. Fix: turn I2C on' lcdbus doctor
modprobe spi_gpio
modprobe i2c_gpio
check "spidev and i2c-dev work in the sandbox" await all_ready
check "an LED device serves as a backlight" says '^1$' cat /sys/class/leds/lcd/brightness
check "pages read addresses and units in the sandbox" says '127\.0\.0\.1 +active [0-9]+' xargs -a <(lcdbus snapshot text -)
check "a member draws over SPI and I2C" draw_on_buses
check "the log is whole" save_log buses
echo 0 >$tracing/tracing_on
set_loopback 127.0.0.2
lcdbus clear text
check "a new address shows at the next read" within 20 says '127\.0\.0\.2 ' lcdbus snapshot text -
set_loopback 127.0.0.1

# A bad file at start
cp $config /tmp/good.toml
echo '[panel' >>$config
check "a bad file stops the start" fails_saying 'failed' systemctl restart lcdbus
check "without a restart loop" says '^(failed 78|78 failed)$' xargs -a <(unit SubState; unit ExecMainStatus)

# From no panel to a working one, as the README has it
echo >$config
systemctl restart lcdbus
rmmod i2c_gpio
check "add says how to turn I2C on" fails_saying 'turn I2C on .sudo raspi-config' lcdbus add front --board pcf8574
modprobe i2c_gpio
udevadm settle
# A Pi's header has bus 1.
ln -s i2c-0 /dev/i2c-1
check "add asks a member for sudo" fails_saying 'with sudo' as member lcdbus add front --board pcf8574
check "none of that left a file" test -z "$(ls -A /etc/lcdbus/conf.d)"
start_log
umask 077
check "add shows the test card" says 'Panel front should show' lcdbus add front --board pcf8574
umask 022
check "the log is whole" save_log add
echo 0 >$tracing/tracing_on
check "a HAT on SPI, with its light on I2C, is added too" lcdbus add hat --board gfx-hat
check "a member sets its colour" as member lcdbus color hat orange
check "a TM1637 that is not there is found missing on open-drain lines" fails_saying 'stays low|no acknowledgement' lcdbus add clock --board tm1637-clock
rm /etc/lcdbus/conf.d/*
lcdbus reload
check "a colour HAT is added" says 'Panel colour should show' lcdbus add colour --board waveshare-lcd-1in44 --set status_page=false --set refresh_seconds=0
check "a member draws on it, through spidev" as member lcdbus text colour Hello
check "a whole frame has gone out" says '"bytes":([4-9][0-9]{4}|[0-9]{6,})' lcdbus status colour --json
rm /etc/lcdbus/conf.d/*
lcdbus reload
check "e-paper that is not there is found missing" fails_saying 'BUSY (stays high|did not rise)' lcdbus add paper --board waveshare-epaper-2in13-v4 --size 32x32
start_log
check "an OLED is added" lcdbus add oled --board ssd1306-128x64 --set status_page=false --set refresh_seconds=0
check "a member draws on it" as member lcdbus image oled /test/st7567-serial.u8g2.pbm
check "the log is whole" save_log oled
echo 0 >$tracing/tracing_on
rm /etc/lcdbus/conf.d/*

# Keys
modprobe -a evdev uinput
exec {presses}> >(keypad)
printf '[panel.front]\nboard = "pcf8574"\ninput = "test keypad"\nkeys.back = 19\nmenu = true\n' >$config
systemctl restart lcdbus
check "a button's line is an input with a pull-up" await sh -c 'gpioinfo | grep -E "line +19:" | grep lcdbusd | grep input | grep pull-up'
check "the service may not read a keypad at first" await says 'may not read the input device "test keypad"' lcdbus status
check "the panel works meanwhile" all_ready
lcdbus check | grep -o 'SUBSYSTEM==.*' >/etc/udev/rules.d/70-lcdbus-input.rules
udevadm control --reload
udevadm trigger --settle --subsystem-match=input
check "the rule that check prints gives it the keypad" await says '"keys":\["up","down","enter","back"\]' lcdbus status --json
as member lcdbus choose front --title Drink Tea Coffee >/tmp/chosen &
check "a menu shows" await says 'Tea' lcdbus snapshot front -
printf '108\n28\n' >&$presses
check "keys from uinput choose an item" await says '^Coffee$' cat /tmp/chosen
exec {presses}>&-
check "an unplugged keypad shows in the status" await says 'test keypad.* was not found' lcdbus status
exec {presses}> >(keypad)
check "it is taken again when it comes back" await says '"keys":\["up","down","enter","back"\]' lcdbus status --json
echo 28 >&$presses
check "enter opens the built-in menu" await says 'Addresses|Backlight' lcdbus snapshot front -
echo 1 >&$presses

# Commands
check "with no command, there is no runner" sh -c '! systemctl list-units --no-legend "lcdbus-runner@*" | grep .'
printf '[Service]\nExecStart=/bin/sleep infinity\n' >/etc/systemd/system/victim.service
systemctl daemon-reload
systemctl start victim
victim() { systemctl show victim --value -p MainPID; }
is_restarted() { [ "$(victim)" != "$old" ]; }
old=$(victim)
cp /test/commands.toml $config
check "a reload is enough to start the runner" systemctl reload lcdbus
check "a default command has no rights" await says '^lcdbus-command: -' lcdbus snapshot front -
check "it cannot read root's files" await says 'stderr.*cat: /etc/shadow: Permission denied' as member lcdbus status
check "a stranger learns only the exit status" says '^1$' sh -c "setpriv --reuid=stranger lcdbus status | grep -c 'exit status 1\|shadow'"
check "and so does the journal" sh -c '! journalctl -q -b -u lcdbus -u "lcdbus-runner@*" | grep shadow'
# shellcheck disable=SC2016 # This is Perl.
connect='use IO::Socket::UNIX; IO::Socket::UNIX->new("/run/lcdbus-runner.socket") or die $!'
for user in member stranger lcdbus-command; do
    check "$user cannot open the runner's socket" fails_saying 'Permission denied' as $user perl -e "$connect"
done
for key in enter enter down enter; do as member lcdbus key front $key; done
check "a member's keys cannot run root's command" says 'Failed: only the' lcdbus snapshot front -
check "and the unit is as it was" test "$(victim)" = "$old"
printf '1\n1\n' >&$presses
check "the menu closes" await says '^lcdbus-command' lcdbus snapshot front -
printf '28\n28\n108\n28\n' >&$presses
check "keys from uinput restart a unit through a menu" await is_restarted
check "all those commands took one unit" test "$(journalctl -q -o cat -b | grep -c '^Started lcdbus-runner@')" = 1
check "and wrote one line" await says '^action restart has run$' sh -c "journalctl -q -o cat -t lcdbus-runner | xargs"
lcdbus key front f1
await test -e /run/began
systemctl restart lcdbus
lcdbus key front f1
check "after a restart, an action that still runs does not start again" await says 'still' lcdbus snapshot front -
touch /run/go
check "and it runs to its end" await test -e /run/ended
systemctl stop lcdbus
check "the runner ends with the service" await sh -c '! grep -l lcdbus-runner /proc/[0-9]*/comm'
exec {presses}>&-

# MQTT
bridge() { systemctl show 'lcdbus-mqtt@*' --value -p "$1"; }
publish() { mosquitto_pub -u me -P secret -q 1 "$@"; }
retained() { mosquitto_sub -u me -P secret -C 1 -W 5 -t "$1"; }
check "with no [mqtt], there is no bridge" test -z "$(bridge MainPID)"
mosquitto_passwd -b -c /etc/mosquitto/users me secret
chown mosquitto /etc/mosquitto/users
printf 'listener 1883 127.0.0.1\npassword_file /etc/mosquitto/users\n' >/etc/mosquitto/conf.d/test.conf
systemctl stop mosquitto
echo '127.0.0.1 localhost broker.lan' >/etc/hosts
install -m 600 <(echo secret) /etc/lcdbus/password
printf '[panel.front]\nboard = "pcf8574"\n[page.a]\ntext = "<{value:ticket}>"\n' | tee /tmp/good.toml >$config
systemctl start lcdbus
printf '[mqtt]\nbroker = "broker.lan"\nprefix = "pi"\nuser = "me"\npassword_file = "password"\nkeep_values = true\n' >>$config
check "a reload is enough to start the bridge" systemctl reload lcdbus
check "a password that it may not read is explained" await says 'fault.*password.*group lcdbus-mqtt' lcdbus doctor
chgrp lcdbus-mqtt /etc/lcdbus/password
chmod 640 /etc/lcdbus/password
check "so is a broker that is not there yet" await says 'broker.lan port 1883 refuses the connection' lcdbus status
systemctl start mosquitto
check "it connects once the broker is there" await says '^online$' retained pi/status
check "it runs as its own user" says "^Uid:\s+$(id -u lcdbus-mqtt)\s" cat "/proc/$(bridge MainPID)/status"
check "that user cannot draw" fails_saying 'usermod -aG lcdbus' as lcdbus-mqtt lcdbus text front no
check "its exposure is 1.5 or less" systemd-analyze security --threshold=15 "$(bridge Id)"
grep VmRSS "/proc/$(bridge MainPID)/status"
check "a member cannot open its socket" fails_saying 'Permission denied' as member perl -e "${connect/runner/mqtt}"
publish -t pi/value/ticket/set -m S015
check "a message reaches the glass" await says '^<S015>' lcdbus snapshot front -
systemctl stop lcdbus
check "the broker says offline after a stop" await says '^offline$' retained pi/status
systemctl start lcdbus
check "the ticket survives a stop, which clears /run as a reboot does" says '^<S015>' lcdbus snapshot front -
check "the bridge is back" await says '^online$' retained pi/status
cp /tmp/good.toml $config
systemctl reload lcdbus
check "removing the table ends the bridge" await sh -c '! grep -l lcdbus-mqtt /proc/[0-9]*/comm'
rm /etc/lcdbus/password

# Python
check "the Python package installs" apt-get install -y /test/python.deb
check "a member draws with it" as member python3 -c 'import lcdbus; lcdbus.Panel("front").text("From Python")'
check "that is on the glass" says '^From Python' lcdbus snapshot front -
check "a stranger gets the fix as an error" fails_saying 'AccessDenied.*usermod -aG lcdbus' as stranger python3 -c 'import lcdbus; lcdbus.set_value("a", 1)'
lcdbus clear front

# Each recipe, as its page has it
echo >$config
printf 'listener 1883 127.0.0.1\nallow_anonymous true\n' >/etc/mosquitto/conf.d/test.conf
systemctl restart mosquitto
try_recipe() {
    # This SPI bus is made of emulated GPIO lines, on which a large colour frame takes too long.
    sed 's/waveshare-lcd-1in69/jlx12864/' "/usr/share/doc/lcdbus/examples/$1.toml" >/etc/lcdbus/conf.d/front.toml
    check "$1: a reload takes it" lcdbus reload
    check "$1: its panel is ready" await all_ready
    check "$1: the doctor finds no fault" await says '^0 faults' lcdbus doctor
}
showing() { await says "\"showing\":\"($1)\"" lcdbus status front --json; }
try_recipe server
check "server: one of its pages shows" showing 'network|disks|temperature|ups|broken'
lcdbus page front ups
check "server: the missing upsc is named" await says 'upsc' lcdbus status
try_recipe music
check "music: the clock shows while nothing plays" showing clock
try_recipe home
check "home: its state is published" await says '"showing":"home"' retained lcdbus/hall/front/state
publish -r -t zigbee2mqtt/living -m '{"temperature": 21.4}'
check "home: a reading has its origin" await says 'zigbee2mqtt/living' lcdbus status
try_recipe queue
publish -r -t shop/counter/value/ticket/set -m S016
check "queue: the ticket shows" showing ticket
mkdir -p /tmp/web
echo '{"departures": []}' >/tmp/web/stop
systemd-run --unit=test-web python3 -m http.server --bind 127.0.0.1 --directory /tmp/web 8123
printf '[panel.front]\nboard = "pcf8574"\n[source.a]\nurl = "http://127.0.0.1:8123/stop"\n[page.a]\ntext = "{source:a|json(/departures)|count} trains {disks|json(/0/mount)}"\n' >/etc/lcdbus/conf.d/front.toml
check "a reload takes a URL" lcdbus reload
check "the runner fetches it, and the sandbox sees the disks" await says '0 trains /' lcdbus snapshot front -
systemctl stop test-web
rm /etc/lcdbus/conf.d/front.toml
systemctl stop mosquitto

# LCDproc's clients
check "the socket unit is off" says '^inactive disabled$' xargs -a <(systemctl is-active lcdbus-lcdproc.socket; systemctl is-enabled lcdbus-lcdproc.socket)
printf '[panel.front]\nboard = "pcf8574"\nsize = "20x4"\n[lcdproc]\n' >$config
systemctl restart lcdbus
check "the doctor says to enable it" fails_saying 'systemctl enable lcdbus-lcdproc.socket' lcdbus doctor
printf '[server]\nDriverPath=/test/\nDriver=text\nUser=root\n[text]\n' >/tmp/LCDd.conf
/test/LCDd -f -c /tmp/LCDd.conf >/dev/null 2>&1 &
holder=$!
await says ':3562 00000000:0000 0A' cat /proc/net/tcp
systemctl enable lcdbus-lcdproc.socket
check "the service starts while LCDd holds the port" systemctl restart lcdbus
check "its warning names LCDd" await says 'LCDd, holds port 13666' lcdbus status
check "so does the doctor" fails_saying 'fault +lcdproc.*disable --now lcdproc' lcdbus doctor
kill $holder
wait $holder
check "a restart brings the socket up" sh -c 'systemctl restart lcdbus && systemctl is-active lcdbus-lcdproc.socket'
/test/lcdproc -f -c /dev/null M >/dev/null 2>&1 &
client=$!
check "lcdproc's memory screen shows" await says 'Totl' lcdbus snapshot front -
systemctl reload lcdbus
check "it is still connected after a reload" says 'lcdproc: M' lcdbus status
check "the sandbox still allows no network" says '^AF_NETLINK AF_UNIX$' unit RestrictAddressFamilies
kill $client
apt-get install -y /test/upgrade.deb >/dev/null
check "the port is open after an upgrade" await says '^connect LCDproc' bash -c 'exec 3<>/dev/tcp/127.0.0.1/13666; echo hello >&3; head -n 1 <&3'
cp $config /tmp/good.toml
echo '[panel' >>$config
systemctl stop lcdbus
starts() { journal -b | grep -c '^Starting'; }
before=$(starts)
check "with a bad file, a waiting client is turned away" timeout 60 bash -c 'exec 3<>/dev/tcp/127.0.0.1/13666; cat <&3; true'
sleep 5
check "and starts the service only once" test "$(starts)" = $((before + 1))
cp /tmp/good.toml $config

# Disks, as the sandbox shows them
mkdir -p /mnt/data /mnt/gone
mount -t tmpfs -o size=1m data /mnt/data
head -c 512k /dev/zero >/mnt/data/half
echo 'LABEL=gone /mnt/gone ext4 nofail,noauto' >>/etc/fstab
printf '[page.disks]\ntext = "{disk:/mnt/data} {disk:/home} {disk:/mnt/gone} {disk:%s}"\n' /dev/mmcblk? >>$config
systemctl restart lcdbus
check "only a disk that is mounted and visible has a figure" await says '^50 - - - *$' lcdbus snapshot front -
check "the others have their reasons" says '/home is hidden.*nothing is mounted on /mnt/gone.*mmcblk. is not mounted' lcdbus status --json

# Readings, as the sandbox shows them
modprobe -a lm75 raid1 brd
echo lm75 0x48 >/sys/bus/i2c/devices/i2c-0/new_device
thermometer=$(realpath "$(dirname "$(grep -l lm75 /sys/class/hwmon/*/name)")")
# This kernel has no voltage monitor and no battery, so plain files stand in for them.
mount -t tmpfs monitors /sys/class/hwmon
mount -t tmpfs supplies /sys/class/power_supply
mkdir /sys/class/hwmon/hwmon1 /sys/class/power_supply/ups
ln -s "$thermometer" /sys/class/hwmon/hwmon0
for file in hwmon/hwmon1/name=rpi_volt hwmon/hwmon1/in0_lcrit_alarm=1 power_supply/ups/type=UPS power_supply/ups/capacity=50; do
    echo "${file#*=}" >"/sys/class/${file%=*}"
done
cat >$config <<'END'
[panel.front]
board = "pcf8574"
size = "20x4"
[page.readings]
text = """
{disk_free:/mnt/data} {disk_size:/mnt/data|bytes} {net_rx:lo}
{unit:doomed} {failed_units} {undervoltage}
{raid} {battery} {wifi|default(none)}
{value:kept} {value:plain} {sensor:lm75/temp1}"""
[page.typo]
txet = "x"
END
printf '[Service]\nType=oneshot\nExecStart=/bin/false\n' >/etc/systemd/system/doomed.service
systemctl daemon-reload
systemctl reset-failed
check "it starts in spite of a page's typo" systemctl restart lcdbus
check "anyone may ask for its health" fails_saying '^WARNING: page typo is left out' as stranger lcdbus health
check "free space and traffic are read" await says '^524288 1.0 MB 0 B/s' lcdbus snapshot front -
check "the voltage monitor is read" await says '^inactive 0 1' lcdbus snapshot front -
systemctl start doomed 2>/dev/null
check "systemd's signals bring a failure" await says '^failed 1 1' lcdbus snapshot front -
systemctl reset-failed
check "and its end, after which the unit is unloaded" await says '^inactive 0 1' lcdbus snapshot front -
# A mirror of two disks of which one is there, made as md's documentation describes.
echo md0 >/sys/module/md_mod/parameters/new_array
for setting in metadata_version=none level=raid1 raid_disks=2 new_dev=1:0 dev-ram0/slot=0 component_size=1024 resync_start=none array_state=active; do
    echo "${setting#*=}" >"/sys/block/md0/md/${setting%=*}"
done
check "a degraded mirror and a battery are read" await says '^degraded 50 none' lcdbus snapshot front -
check "a hardware monitor is found by its name" await says '^- - -?[0-9]+\.[0-9]' lcdbus snapshot front -
as member lcdbus set kept 42 --keep
as member lcdbus set plain 7
systemctl restart lcdbus
check "values survive a restart" says '^42 7' lcdbus snapshot front -
systemctl stop lcdbus
check "health does not start the service" fails_saying '^CRITICAL' lcdbus health
systemctl start lcdbus
check "only a kept one survives a stop" says '^42 -' lcdbus snapshot front -

# The package's end
check "the package is removed" apt-get remove -y lcdbus python3-lcdbus
check "the service is gone and the conffile stays" test "$(unit MainPID)" = 0 -a -f $config -a ! -e /usr/bin/lcdbusd
check "no socket is left active" test -z "$(systemctl list-units --no-legend --state=active 'lcdbus*.socket')"
check "the package is purged" apt-get purge -y lcdbus
check "the port is closed" sh -c '! grep ":3562 00000000:0000 0A" /proc/net/tcp'
check "nothing is left" test ! -e /etc/lcdbus -a ! -e /var/lib/lcdbus -a ! -L /etc/systemd/system/dbus-io.lcdbus1.service

# An upgrade, with a configuration, values, a graph and saved screens in place
rmmod spi_gpio i2c_gpio
check "the earlier package installs" apt-get install -y /test/earlier.deb
usermod -aG lcdbus member
sed 's/^status_page = true//' /usr/share/doc/lcdbus/examples/all-five.toml | tee /tmp/good.toml >$config
cat >/etc/lcdbus/conf.d/pages.toml <<'END'
[page.values]
panel = "text"
text = "{value:kept} {value:plain}"
[page.trend]
panel = "blue"
widgets = [{ kind = "sparkline", values = "{value:level}" }]
END
systemctl restart lcdbus
check "$(lcdbus --version) drives five panels" await all_ready
check "a member draws on them" draw_five kept
lcdbus backlight wide 40
lcdbus contrast blue 25
lcdbus set kept 42 --keep
lcdbus set plain 7
for level in 10 90 30 70; do lcdbus set level $level; done
check "their glass is noted" save_glass /tmp/before
draw_trend() { lcdbus page blue trend && lcdbus snapshot blue - >"$1" && grep -q '#' "$1"; }
check "so is a graph" draw_trend /tmp/trend-before
old=$(unit MainPID)
check "the package upgrades" apt-get install -y /test/upgrade.deb
check "the edited conffile is kept" cmp /tmp/good.toml $config
check "the new daemon runs" test "$(unit MainPID)" -gt "$old"
check "its panels are ready" await all_ready
save_glass /tmp/after
check "every glass is as it was" cmp /tmp/before /tmp/after
check "so are the levels" says '^40 25$' xargs -a <(lcdbus backlight wide; lcdbus contrast blue)
draw_trend /tmp/trend-after
check "so is the graph" cmp /tmp/trend-before /tmp/trend-after
lcdbus page text values
check "so are the values" says '^42 7' lcdbus snapshot text -
check "no saved file was set aside" test -z "$(find /run/lcdbus /var/lib/lcdbus -name '*.damaged')"
rm /etc/lcdbus/conf.d/pages.toml

# The package for 32 bits, which this kernel runs as that of Raspberry Pi OS does on a Pi 4
card=$(echo /dev/mmcblk?)
has_parcel() { tar -x -C /test -f "$card" && test -d /test/parcel; }
check "armhf: the host sends it on the SD card" within 1800 has_parcel
dpkg --purge lcdbus >/dev/null 2>&1
dpkg --add-architecture armhf
# The units allow only the system calls of systemd's own architecture, and this systemd has 64 bits.
mkdir -p /etc/systemd/system/lcdbus{,-mqtt@}.service.d
printf '[Service]\nSystemCallArchitectures=arm\n' | tee /etc/systemd/system/lcdbus{,-mqtt@}.service.d/arm.conf >/dev/null
# The bridge starts getent, which has 64 bits here.
echo 'SystemCallArchitectures=native' >>/etc/systemd/system/lcdbus-mqtt@.service.d/arm.conf
check "armhf: the package installs" dpkg -i /test/parcel/armhf.deb
check "armhf: the daemon has 32 bits" says '^ 01$' od -An -tx1 -j4 -N1 "/proc/$(unit MainPID)/exe"
for api in v1 v2; do
    check "armhf, $api: the service starts with five panels" restart_with $api five
    check "armhf, $api: all five are ready" await all_ready
    check "armhf, $api: a member of the group draws" draw_five $api
    check "armhf, $api: the log is whole" save_log armhf-$api
done
systemctl stop lcdbus
modprobe -a spi_gpio i2c_gpio
udevadm settle
check "armhf: it starts with its buses" restart_with auto buses
check "armhf: spidev and i2c-dev work" await all_ready
check "armhf: a member draws over them" draw_on_buses
check "armhf: the log is whole" save_log armhf-buses
echo 0 >$tracing/tracing_on
exec {presses}> >(keypad)
await says 'test keypad' cat /proc/bus/input/devices
cp /test/commands.toml $config
old=$(victim)
systemctl restart lcdbus
check "armhf: a command runs as the default user" await says '^lcdbus-command: -' lcdbus snapshot front -
check "armhf: the keypad is taken" await says '"keys":\["up","down","enter","back"\]' lcdbus status --json
printf '28\n28\n108\n28\n' >&$presses
check "armhf: keys from uinput restart a unit through a menu" await is_restarted
# As with .local, only a module of nsswitch.conf knows this name.
sed -i 's/^hosts:.*/hosts: files myhostname/' /etc/nsswitch.conf
systemctl start mosquitto
printf '[mqtt]\nbroker = "broker.localhost"\nprefix = "zero"\n' >>$config
systemctl reload lcdbus
check "armhf: the bridge finds a name as the system does" await says '^online$' retained zero/status

check "the logs reach the SD card" sh -c "test -b $card && tar -c -C /logs . | dd of=$card bs=1M conv=fsync"
echo "finished with $failures failures"
