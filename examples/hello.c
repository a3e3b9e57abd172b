// Shows a text on the panel "front", and waits until it is on the glass.
// Build it with: cc hello.c -lsystemd -o hello
#include <stdio.h>
#include <string.h>
#include <systemd/sd-bus.h>

static const char service[] = "io.lcdbus1";
static const char panel[] = "/io/lcdbus1/panels/front";

int main(void) {
    sd_bus *bus = NULL;
    sd_bus_error error = SD_BUS_ERROR_NULL;

    int result = sd_bus_open_system(&bus);
    if (result >= 0)
        result = sd_bus_call_method(bus, service, panel, "io.lcdbus1.Canvas", "SetText", &error,
                                    NULL, "s", "Hello from C");
    if (result >= 0)
        result = sd_bus_call_method(bus, service, panel, "io.lcdbus1.Panel", "Sync", &error,
                                    NULL, "");
    if (result < 0)
        fprintf(stderr, "%s\n", error.message ? error.message : strerror(-result));

    sd_bus_error_free(&error);
    sd_bus_flush_close_unref(bus);
    return result < 0;
}
