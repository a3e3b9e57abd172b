/* Preloaded into lcdbusd, this makes any file an I2C bus on which every transfer succeeds at once. */

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int file, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);

    switch (request) {
    case I2C_SLAVE:
    case I2C_PEC:
        return 0;
    case I2C_RDWR:
        return ((struct i2c_rdwr_ioctl_data *)argument)->nmsgs;
    default:
        return syscall(SYS_ioctl, file, request, argument);
    }
}
