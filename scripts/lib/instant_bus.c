/* Preloaded into lcdbusd, this makes any file an I2C bus, an SPI bus or a GPIO chip on which every
 * call succeeds at once. */

#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* As many as a Pi's header has. */
#define LINES 28

/* An input is the BUSY of e-paper, which is high for a partial update after this command. */
#define ACTIVATE 0x20
#define UPDATE_SECONDS 0.4

static double busy_until;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static int transfer(const struct spi_ioc_transfer *message)
{
    if (message->len == 1 && *(const unsigned char *)(unsigned long)message->tx_buf == ACTIVATE)
        busy_until = now() + UPDATE_SECONDS;
    return message->len;
}

int ioctl(int file, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);

    switch (request) {
    case I2C_SLAVE:
    case I2C_PEC:
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_BITS_PER_WORD:
    case GPIO_GET_LINEINFO_IOCTL:
    case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        return 0;
    case I2C_RDWR:
        return ((struct i2c_rdwr_ioctl_data *)argument)->nmsgs;
    case SPI_IOC_MESSAGE(1):
        return transfer(argument);
    case GPIOHANDLE_GET_LINE_VALUES_IOCTL:
        ((struct gpiohandle_data *)argument)->values[0] = now() < busy_until;
        return 0;
    case GPIO_GET_CHIPINFO_IOCTL:
        *(struct gpiochip_info *)argument = (struct gpiochip_info){.lines = LINES};
        return 0;
    case GPIO_GET_LINEHANDLE_IOCTL:
        ((struct gpiohandle_request *)argument)->fd = open("/dev/null", O_RDONLY | O_CLOEXEC);
        return 0;
    default:
        return syscall(SYS_ioctl, file, request, argument);
    }
}
