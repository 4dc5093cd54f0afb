#include "bench/null_card.h"

#include "reader/unix_socket.h"
#include "reader/vpcd/frame.h"

#include <net/if.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    VPCD_PORT = 35963,
    DIAL_PAUSE_US = 2000,
};

bool null_card_prepare(struct error *error)
{
    if (access(VPCD_DRIVER, R_OK) != 0)
        return fail(error, ERROR_ENVIRONMENT, "the package vsmartcard-vpcd is not installed");
    if (unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0)
        return fail_errno(error, "cannot make a network namespace");
    struct ifreq loopback = {.ifr_name = "lo", .ifr_flags = IFF_UP};
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool up = fd >= 0 && ioctl(fd, SIOCSIFFLAGS, &loopback) == 0;
    close_descriptor(&fd);
    return up || fail_errno(error, "cannot bring up the loopback interface");
}

static int dial(void)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons(VPCD_PORT),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    while (fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof address) != 0)
        usleep(DIAL_PAUSE_US);
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return fd;
}

static bool receive(int fd, uint8_t *to, size_t len)
{
    setsockopt(fd, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
    return recv(fd, to, len, MSG_WAITALL) == (ssize_t)len;
}

void null_card_serve(void)
{
    static const uint8_t atr[] = {0, 2, 0x3B, 0x00}, ok[] = {0, 2, 0x90, 0x00};
    uint8_t frame[VPCD_FRAME_MAX];
    int fd = dial();
    while (receive(fd, frame, VPCD_LENGTH_LEN)) {
        const size_t len = (size_t)load_uint(frame, VPCD_LENGTH_LEN);
        if (!receive(fd, frame, len))
            break;
        if (len > 1)
            send(fd, ok, sizeof ok, MSG_NOSIGNAL);
        else if (frame[0] == VPCD_GET_ATR)
            send(fd, atr, sizeof atr, MSG_NOSIGNAL);
    }
    close_descriptor(&fd);
}
