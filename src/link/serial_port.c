#include "link/serial_port.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <termios.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"

static speed_t speed_of(long baud)
{
    static const struct {
        long baud;
        speed_t speed;
    } speeds[] = {{9600, B9600},     {19200, B19200},     {38400, B38400},     {57600, B57600},
                  {115200, B115200}, {230400, B230400},   {460800, B460800},   {500000, B500000},
                  {921600, B921600}, {1000000, B1000000}, {2000000, B2000000}, {3000000, B3000000}};
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    }
    return B0;
}

static void explain_absence(const char *path, struct error *error)
{
    glob_t ports;
    if (glob("/dev/tty{ACM,USB}*", GLOB_BRACE, NULL, &ports) == 0)
        error_set(error, "there is no %s; plug the adapter in, or try slcan:%s", path,
                  ports.gl_pathv[0]);
    else
        error_set(error, "there is no %s; plug the adapter in", path);
    globfree(&ports);
}

static void explain_failure(const char *path, struct error *error)
{
    if (errno == ENOENT)
        explain_absence(path, error);
    else if (errno == EACCES)
        error_set(error,
                  "%s: permission denied; run 'sudo usermod -aG dialout $USER' and log in again",
                  path);
    else if (errno == EBUSY || errno == EWOULDBLOCK)
        error_set(error, "%s is in use; stop the other pitwall, slcand or ModemManager", path);
    else if (errno == ENOTTY || errno == EISDIR)
        error_set(error, "%s is not a serial port; adapters are named like /dev/ttyACM0", path);
    else
        error_set(error, "%s: %s; replug the adapter", path, strerror(errno));
}

static bool make_raw(int descriptor, speed_t speed)
{
    struct termios settings;
    if (tcgetattr(descriptor, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    cfsetspeed(&settings, speed);
    settings.c_iflag &= ~(tcflag_t)IXOFF;
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CRTSCTS | CSTOPB);
    return tcsetattr(descriptor, TCSANOW, &settings) == 0 && tcflush(descriptor, TCIFLUSH) == 0;
}

int serial_port_open(const char *path, long baud, struct error *error)
{
    if (speed_of(baud) == B0) {
        error_set(error, "%s: the speed after @ must be a usual one, such as 115200 or 3000000",
                  path);
        return -1;
    }
    int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) == 0 &&
        make_raw(descriptor, speed_of(baud)))
        return descriptor;
    explain_failure(path, error);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

bool serial_port_write_line(int descriptor, const char *line)
{
    const struct iovec parts[] = {{.iov_base = (char *)line, .iov_len = strlen(line)},
                                  {.iov_base = "\r", .iov_len = 1}};
    return writev(descriptor, parts, COUNT_OF(parts)) == (ssize_t)parts[0].iov_len + 1;
}

void serial_port_close(int descriptor)
{
    int unsent = 0;
    for (int waits = 0; waits < 20 && ioctl(descriptor, TIOCOUTQ, &unsent) == 0 && unsent; waits++)
        clock_sleep(MILLISECOND);
    if (unsent)
        tcflush(descriptor, TCOFLUSH);
    close(descriptor);
}
