<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!--
  The interfaces of the service io.lcdbus1. A reply means that the call was accepted, and Sync waits
  for the glass. Rows and dots count from 0. See dbus.md in /usr/share/doc/lcdbus for examples,
  options, errors and limits.
-->
<node>
  <!-- On `/io/lcdbus1`. -->
  <interface name="io.lcdbus1.Manager">
    <!--
      Reads the configuration again, and applies all of it or none. `InvalidArgs` lists its errors.
    -->
    <method name="Reload"/>
    <!-- Sets the placeholder `{value:KEY}` for pages. An empty value removes it. -->
    <method name="SetValue">
      <arg name="key" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
    </method>
    <!-- Like `SetValue`. The value is removed after this time, unless it is set again. 0 is never. -->
    <method name="SetExpiringValue">
      <arg name="key" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <!--
      Like `SetValue`, and the value survives a reboot. A power cut can lose the last 5 seconds.
      While the card is failing, the value is set and the call ends with `Unavailable`.
    -->
    <method name="SetKeptValue">
      <arg name="key" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
    </method>
    <!-- Every value that is set, by its key. -->
    <method name="GetValues">
      <arg name="values" type="a{ss}" direction="out"/>
    </method>
    <!--
      0 if all is well; 1 for an alert that is up or cannot be judged, a degraded panel, a broker that is out of reach or a part of
      the configuration that was left out; 2 for an offline panel. The summary is one line. Anyone may call it.
    -->
    <method name="GetHealth">
      <arg name="status" type="u" direction="out"/>
      <arg name="summary" type="s" direction="out"/>
    </method>
    <!-- The name and the file of each font. The file of a built-in font is empty. -->
    <method name="ListFonts">
      <arg name="fonts" type="a(ss)" direction="out"/>
    </method>
    <!-- The version of lcdbus. -->
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>

  <!-- On `/io/lcdbus1/panels/NAME`. A reload can change every property but `Name`. -->
  <interface name="io.lcdbus1.Panel">
    <!-- From 0 to 100. It fails with `NotSupported` if no backlight is wired. -->
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <!--
      The backlight's colour, as `#rrggbb` or a name such as `red`. It fails with `NotSupported` if
      the backlight has no colours.
    -->
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <!-- From 0 to 100. It fails with `NotSupported` if the panel has no contrast control. -->
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <!-- Turns the glass and backlight off or on. The screens keep their content. -->
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <!--
      Returns once the glass shows all that was accepted before. If the panel is offline, it fails
      with the reason. On e-paper with no update free, it returns at once.
    -->
    <method name="Sync"/>
    <!--
      Waits like `Sync`, then gives a picture of the glass. The format is `png`, `pbm`, `ppm` or `txt`.
    -->
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <!--
      Covers every screen with a text for a while, in place of any earlier notice. With 0, it stays until all of it has shown, and for at least 5 seconds.
    -->
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <!-- Like `Notify`, but it shows once the earlier notices have ended. Up to 16 can wait. -->
    <method name="QueueNotice">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <!--
      Turns to a page, which stays for the panel's `menu_timeout_seconds` unless an alert covers it.
      It fails with `Unavailable` if the page's `when` does not hold.
    -->
    <method name="ShowPage">
      <arg name="name" type="s" direction="in"/>
    </method>
    <!--
      Creates a screen for the caller. Its path is never given to another screen. The options are
      `priority`, `dwell_ms`, `expire_ms`, `stale_ms`, `hide_ms`, `persist`, `wait_for_content`,
      `color`, `backlight`, `keys`, `menu_timeout_ms` and `menu_expires`.
    -->
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <!--
      Presses and releases a key, such as `enter`, or `long-enter` for its long press. It takes the
      same path as a real one, and the panel need not have it. Unless the caller is root, it can start
      a command only if that action has `remote = true`.
    -->
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <!--
      Asks for these keys whenever no menu, screen or `on_key` takes them. `*` is every key, and an
      empty list ends it. It lasts while the caller is connected, and covers nothing.
    -->
    <method name="ListenForKeys">
      <arg name="names" type="as" direction="in"/>
    </method>
    <!-- A key that the receiver has asked for with `ListenForKeys`. Nobody else gets it. -->
    <signal name="Key">
      <arg name="name" type="s"/>
    </signal>
    <!--
      Restarts the module, and tests each data line. Gives the fault, or an empty string. It needs
      `readback = true`.
    -->
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <!--
      Counts `frames`, `refreshes`, `calls` to the kernel, `bytes` on SPI or I2C and `polls` of the
      busy flag; in simulation also `broken_rules`. E-paper adds `full_updates`, its `allowance`, and
      `next_update_ms` while a frame waits. Anyone may call it.
    -->
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <!--
      For each value and MQTT source that its pages and menus use: the placeholder, where it came from
      in words for people, and how many seconds ago. The age is -1 if it is from before the last boot.
    -->
    <method name="GetOrigins">
      <arg name="origins" type="a(ssx)" direction="out"/>
    </method>
    <!--
      For each source whose command is failing: its placeholder, and the last line of its standard
      error. That may hold a secret, so `Warnings` has only the exit status.
    -->
    <method name="GetCommandErrors">
      <arg name="lines" type="a{ss}" direction="out"/>
    </method>
    <!-- The names of the alert pages that hold, snoozed or not. -->
    <property name="Alerts" type="as" access="read"/>
    <!--
      The name of the page or screen on the glass, or `(menu)` or `(notice)`. It is empty if the glass
      is blank or off.
    -->
    <property name="Showing" type="s" access="read"/>
    <!-- The level that was last set. -->
    <property name="Backlight" type="u" access="read"/>
    <!--
      Some of `text`, `widgets`, `pixels`, `image`, `rgb`, `grey`, `paper`, `power`, `backlight`,
      `dimming`, `color`, `contrast`, `readback` and `simulated`.
    -->
    <property name="Capabilities" type="as" access="read"/>
    <!-- The colour that was last set, as `#rrggbb`. It is empty if the backlight has none. -->
    <property name="Color" type="s" access="read"/>
    <!-- How many characters of plain text fit in a row. -->
    <property name="Columns" type="u" access="read"/>
    <!-- The level that was last set. -->
    <property name="Contrast" type="u" access="read"/>
    <!-- The chip. An HD44780 is reported as `st7066u`, and an ST7567S as `st7567`. -->
    <property name="Controller" type="s" access="read"/>
    <!-- The level right now, after night dimming, timeout and power. -->
    <property name="EffectiveBacklight" type="u" access="read"/>
    <!-- The colour right now: the showing screen's if it has one, and as near as the light can come. -->
    <property name="EffectiveColor" type="s" access="read"/>
    <!-- How many calls to the kernel have failed. -->
    <property name="Errors" type="t" access="read"/>
    <!-- In dots, as mounted. On a segment panel it is 1. -->
    <property name="Height" type="u" access="read"/>
    <!-- The names of the panel's keys, with those of its input devices that are there; up to 64. -->
    <property name="Keys" type="as" access="read"/>
    <!-- `graphic`, `character` or `segment`. -->
    <property name="Kind" type="s" access="read"/>
    <!-- As in the configuration. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- As last set. -->
    <property name="Power" type="b" access="read"/>
    <!-- Why the panel is not `ready`, and what to do about it. -->
    <property name="Reason" type="s" access="read"/>
    <!-- How often readback has found the module wrong, and put it right. -->
    <property name="Repairs" type="t" access="read"/>
    <!-- How many rows of plain text fit. -->
    <property name="Rows" type="u" access="read"/>
    <!-- `ready`, `degraded` (it draws, but something is wrong) or `offline`. -->
    <property name="State" type="s" access="read"/>
    <!-- How often the busy flag stayed high for too long. -->
    <property name="Timeouts" type="t" access="read"/>
    <!--
      What cannot be shown as asked, such as a placeholder without a value, a condition that cannot
      be evaluated, an image that came out blank, or an input that is missing. A warning never
      quotes a value.
    -->
    <property name="Warnings" type="as" access="read"/>
    <!--
      Each part that does not work, and why. The parts are `backlight`, `contrast`, `int`, `lcdproc`
      and `mqtt`.
    -->
    <property name="Faults" type="a{ss}" access="read"/>
    <!-- In dots, as mounted. On a segment panel, in digits. -->
    <property name="Width" type="u" access="read"/>
  </interface>

  <!--
    On a screen, and on a panel, where it draws on the base screen. A screen holds rows of text,
    dots over them, and widgets over both.
  -->
  <interface name="io.lcdbus1.Canvas">
    <!-- What could not be drawn on this screen as it was asked for, such as an image that came out blank. -->
    <method name="GetWarnings">
      <arg name="warnings" type="as" direction="out"/>
    </method>
    <!-- Replaces all that is on the screen with a text. -->
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <!-- Replaces one row of text, and any dots on it. A line that is too long scrolls sideways. -->
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <!--
      Replaces all that is on the screen with an image file. The options are `fit`, `dither`,
      `threshold` and `invert`.
    -->
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <!--
      Replaces a box of dots. Each row is padded to whole bytes, the leftmost dot is the top bit,
      and 1 is on.
    -->
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <!--
      Replaces a box of pixels, on a panel that has `rgb` or `grey`. Each is three bytes: red, green
      and blue.
    -->
    <method name="SetColorPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="rgb" type="ay" direction="in"/>
    </method>
    <!-- Adds a widget, or replaces the one with this id. -->
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <!--
      Sets several widgets in one frame, or none if one is refused. Each is an id, a kind and
      options. An empty kind removes that widget.
    -->
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <!-- Removes a widget. An unknown id is an error. -->
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <!-- Removes all text, dots and widgets. -->
    <method name="Clear"/>
  </interface>

  <!-- On the paths that `CreateScreen` returns. Anyone may read its properties. -->
  <interface name="io.lcdbus1.Screen">
    <!-- `background`, `normal`, `high` or `alert`. -->
    <method name="SetPriority">
      <arg name="priority" type="s" direction="in"/>
    </method>
    <!-- The backlight's level while this screen shows, from 0 to 100. It is not saved. -->
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <!-- Removes the screen. -->
    <method name="Close"/>
    <!--
      Gives the screen a menu, in place of any earlier one. Each item is an id, a kind and options;
      see keys.md. With no items, the screen has no menu.
    -->
    <method name="SetMenu">
      <arg name="title" type="s" direction="in"/>
      <arg name="items" type="a(ssa{sv})" direction="in"/>
    </method>
    <!-- One of the screen's `keys` was pressed while it showed. Only its owner gets this. -->
    <signal name="Key">
      <arg name="name" type="s"/>
    </signal>
    <!--
      The event is `select` for an action, `change` with an item's new value, or `close` with the
      reason as its value: `back`, `done`, `timeout` or `withdrawn`. Only the owner gets this.
    -->
    <signal name="MenuEvent">
      <arg name="event" type="s"/>
      <arg name="id" type="s"/>
      <arg name="value" type="s"/>
    </signal>
    <!-- As given to `CreateScreen`. Keep secrets out of it. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- As last set. An LCDproc client's screen may also be `hidden` or `input`. -->
    <property name="Priority" type="s" access="read"/>
    <!-- Whether nothing has been drawn on it for `stale_ms`. -->
    <property name="Stale" type="b" access="read"/>
    <!-- Whether it is on the glass now. -->
    <property name="Visible" type="b" access="read"/>
  </interface>

  <!--
    On KS0108 panels. A controller's settings apply to the panel, whichever screen shows. Only
    glyphs survive a restart.
  -->
  <interface name="io.lcdbus1.Ks0108">
    <!-- Rolls the glass up by 0 to 63 rows of dots, along its own short side. -->
    <method name="SetStartLine">
      <arg name="line" type="u" direction="in"/>
    </method>
  </interface>

  <!-- On ST7066U and HD44780 panels. -->
  <interface name="io.lcdbus1.St7066u">
    <!-- The style is `none`, `underline`, `blink` or `both`. -->
    <method name="SetCursor">
      <arg name="row" type="u" direction="in"/>
      <arg name="column" type="u" direction="in"/>
      <arg name="style" type="s" direction="in"/>
    </method>
    <!--
      Defines the character U+E000 + slot, top row first. There are 8 slots of 8 bytes, or 4 of 11
      with tall cells.
    -->
    <method name="SetGlyph">
      <arg name="slot" type="u" direction="in"/>
      <arg name="rows" type="ay" direction="in"/>
    </method>
    <!-- Rolls each line of the chip's RAM to the left, or to the right if negative. -->
    <method name="SetShift">
      <arg name="cells" type="i" direction="in"/>
    </method>
  </interface>

  <!-- On ST7920 panels. -->
  <interface name="io.lcdbus1.St7920">
    <!--
      Lays text in the chip's own font over the base screen, by XOR. It becomes the widget
      `rom-text`.
    -->
    <method name="SetRomText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <!--
      The style is `none`, `underline`, `blink` or `both`. The cursor covers two of the 16 columns.
    -->
    <method name="SetCursor">
      <arg name="row" type="u" direction="in"/>
      <arg name="column" type="u" direction="in"/>
      <arg name="style" type="s" direction="in"/>
    </method>
    <!-- Defines the character U+E000 + slot for the font `rom`. There are 4 slots of 32 bytes. -->
    <method name="SetGlyph">
      <arg name="slot" type="u" direction="in"/>
      <arg name="rows" type="ay" direction="in"/>
    </method>
    <!-- Inverts one row of 16 dots, of which the glass has two or four. -->
    <method name="SetReverse">
      <arg name="row" type="u" direction="in"/>
      <arg name="on" type="b" direction="in"/>
    </method>
    <!-- Rolls the glass up by 0 to 63 rows of dots, along its own short side. -->
    <method name="SetStartLine">
      <arg name="line" type="u" direction="in"/>
    </method>
  </interface>

  <!-- On ST7567 panels. -->
  <interface name="io.lcdbus1.St7567">
    <!-- Rolls the glass up by 0 to 63 rows of dots, along its own short side. -->
    <method name="SetStartLine">
      <arg name="line" type="u" direction="in"/>
    </method>
    <!-- Inverts the whole glass. -->
    <method name="SetInverse">
      <arg name="on" type="b" direction="in"/>
    </method>
    <!-- Lights every dot. -->
    <method name="SetAllOn">
      <arg name="on" type="b" direction="in"/>
    </method>
    <!-- Sets the icon row. The leftmost icon is the top bit. -->
    <method name="SetIcons">
      <arg name="bits" type="ay" direction="in"/>
    </method>
  </interface>

  <!-- On HT1621 panels. -->
  <interface name="io.lcdbus1.Ht1621">
    <!--
      Lights segments a to g (bits 0 to 6) and the point (bit 7) of each digit. It becomes the
      widget `segments` on the base screen.
    -->
    <method name="SetSegments">
      <arg name="digits" type="ay" direction="in"/>
      <arg name="colon" type="b" direction="in"/>
    </method>
    <!-- Like `SetSegments`, with the chip's RAM from address 0 on. -->
    <method name="SetRam">
      <arg name="nibbles" type="ay" direction="in"/>
    </method>
    <!-- Pulses /INT at 1, 2, 4 ... 128 Hz. 0 stops it. It needs the `int` pin. -->
    <method name="SetTimer">
      <arg name="hertz" type="u" direction="in"/>
    </method>
    <!--
      Pulls /INT low unless it is fed within 4000, 2000, 1000, 500, 250, 125, 62 or 31 ms. 0 stops
      it. It replaces the timer.
    -->
    <method name="SetWatchdog">
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <!-- Restarts the watchdog's time. -->
    <method name="FeedWatchdog"/>
    <!-- /INT fell. The count goes up by one for each fall, so it shows any that were merged. -->
    <signal name="Interrupt">
      <arg name="count" type="t"/>
    </signal>
  </interface>

  <!-- On every panel of a daemon that runs with simulated modules. -->
  <interface name="io.lcdbus1.Simulator">
    <!-- Injects a fault. An unknown name is refused with a list of the known ones. -->
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <!-- Gives the rules that the driver has broken, in words for people to read. -->
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
</node>
