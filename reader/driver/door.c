#include "reader/driver/door.h"

#include <errno.h>
#include <grp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CLOSING,
    LISTENER,
    FIRST_CALLER, /* connections that have not said HELLO yet, the oldest first */
    WATCHED_MAX = FIRST_CALLER + 2 * DRIVER_SLOTS_MAX,
    ACCEPT_PAUSE_MS = 100,
};

static bool find_slot(struct door *door, size_t wished, const struct connection *connection)
{
    if (wished < door->slot_count && slot_offer(&door->slots[wished], connection))
        return true;
    for (size_t i = 0; i < door->slot_count; i++)
        if (slot_offer(&door->slots[i], connection))
            return true;
    return false;
}

/* True if a slot took over `fd`. */
static bool admit(struct door *door, int fd)
{
    uint8_t packet[3 + ATR_MAX + 1];
    struct driver_message hello;
    const ssize_t len = recv(fd, packet, sizeof packet, MSG_DONTWAIT);
    if (len <= 0 || !driver_message_parse(bytes_at(packet, (size_t)len), &hello) ||
        hello.type != DRIVER_HELLO)
        return false;

    /* No card can hold pcscd for longer than this. */
    const struct timeval limit = {door->name.timeout_ms / 1000,
                                  door->name.timeout_ms % 1000 * 1000};
    if (setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) != 0 ||
        setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) != 0)
        return false;

    struct connection connection = {.fd = fd, .atr.len = hello.body.len};
    bytes_copy(connection.atr.data, hello.body);
    const bool understood = hello.version == DRIVER_PROTOCOL_VERSION;
    if (understood && find_slot(door, hello.slot, &connection))
        return true;
    const uint8_t why = understood ? DRIVER_FULL : DRIVER_OTHER_VERSION;
    driver_message_send(fd, &(struct driver_message){.type = DRIVER_REFUSED, .refusal = why});
    return false;
}

/* Returns how many entries of `watched` are left. Silent callers make room for a new one. */
static size_t hear_callers(struct door *door, struct pollfd *watched, size_t count)
{
    const bool crowded = count == WATCHED_MAX && watched[LISTENER].revents;
    size_t kept = FIRST_CALLER;
    for (size_t i = FIRST_CALLER; i < count; i++) {
        if (!watched[i].revents && !(crowded && i == FIRST_CALLER))
            watched[kept++] = watched[i];
        else if (!admit(door, watched[i].fd))
            close(watched[i].fd);
    }
    return kept;
}

static void *keep_door(void *context)
{
    struct door *door = context;
    struct pollfd watched[WATCHED_MAX] = {
        [CLOSING] = {door->closing, POLLIN, 0}, [LISTENER] = {door->listener, POLLIN, 0}};
    size_t count = FIRST_CALLER;
    while (!watched[CLOSING].revents) {
        if (poll(watched, count, -1) <= 0)
            continue;
        count = hear_callers(door, watched, count);
        if (!watched[LISTENER].revents)
            continue;
        const int fd = accept4(door->listener, NULL, NULL, SOCK_CLOEXEC);
        if (fd >= 0)
            watched[count++] = (struct pollfd){fd, POLLIN, 0};
        else /* out of descriptors, say: do not spin */
            poll(&watched[CLOSING], 1, ACCEPT_PAUSE_MS);
    }
    while (count > FIRST_CALLER)
        close(watched[--count].fd);
    return NULL;
}

/* pcscd often ends without closing its readers. */
static void remove_stale_socket(const char *path)
{
    struct stat file;
    if (lstat(path, &file) != 0 || !S_ISSOCK(file.st_mode))
        return;
    int fd = unix_connect(path, SOCK_SEQPACKET);
    if (fd < 0 && errno == ECONNREFUSED)
        unlink(path);
    close_descriptor(&fd);
}

/* The file's mode says who may connect: a sandboxed pcscd cannot tell its peers' ids apart. */
static bool set_access(const struct device_name *name, struct error *error)
{
    if (!name->group[0])
        return chmod(name->path, 0666) == 0 || fail_errno(error, "%s", name->path);
    char strings[16384];
    struct group group;
    struct group *found = NULL;
    if (getgrnam_r(name->group, &group, strings, sizeof strings, &found) != 0 || !found)
        return fail(error, ERROR_INPUT, "DEVICENAME: there is no group '%s'", name->group);
    return (chown(name->path, (uid_t)-1, group.gr_gid) == 0 && chmod(name->path, 0660) == 0) ||
           fail_errno(error, "cannot give %s to group %s", name->path, name->group);
}

static bool open_listener(struct door *door, struct error *error)
{
    const char *path = door->name.path;
    door->listener = door->name.inherited;
    if (door->listener >= 0)
        return true;
    remove_stale_socket(path);
    door->listener = unix_bind(path, SOCK_SEQPACKET);
    if (door->listener < 0)
        return fail_errno(error, "%s", path);
    return set_access(&door->name, error) &&
           (listen(door->listener, SOMAXCONN) == 0 || fail_errno(error, "%s", path));
}

static void release(struct door *door)
{
    if (door->listener >= 0 && door->name.path[0])
        unlink(door->name.path);
    close_descriptor(&door->listener);
    close_descriptor(&door->closing);
    while (door->slot_count)
        slot_destroy(&door->slots[--door->slot_count]);
}

static bool start(struct door *door, struct error *error)
{
    for (; door->slot_count < door->name.slots; door->slot_count++)
        if (!slot_init(&door->slots[door->slot_count], (uint8_t)door->slot_count))
            return fail_errno(error, "cannot make a slot");
    door->closing = eventfd(0, EFD_CLOEXEC);
    return (door->closing >= 0 && pthread_create(&door->thread, NULL, keep_door, door) == 0) ||
           fail(error, ERROR_ENVIRONMENT, "cannot start a thread");
}

bool door_open(struct door *door, const char *device_name, struct error *error)
{
    *door = (struct door){.listener = -1, .closing = -1};
    if (device_name_parse(device_name, &door->name, error) && open_listener(door, error) &&
        start(door, error))
        return true;
    release(door);
    return false;
}

void door_close(struct door *door)
{
    eventfd_write(door->closing, 1);
    pthread_join(door->thread, NULL);
    release(door);
}
