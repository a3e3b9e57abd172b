#!/bin/sh
# Offers restart and shut-down on a panel. Run it as root: power-menu.sh front
set -e
panel=${1:?name a panel, as in: power-menu.sh front}

choice=$(lcdbus choose "$panel" --title Power Restart "Shut down")
[ "$(lcdbus choose "$panel" --title "$choice?" No Yes)" = Yes ] || exit 1

case $choice in
    Restart) systemctl reboot ;;
    *) systemctl poweroff ;;
esac
