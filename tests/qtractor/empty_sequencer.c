/* Qtractor will not start without ALSA's MIDI sequencer, which a virtual machine may lack.
   Preloaded, this stands in for that device: it has no clients, and drops what it is sent. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/ioctl.h>
#include <sound/asound.h>
#include <sound/asequencer.h>
#include <stdarg.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    if (strcmp(path, "/dev/snd/seq") != 0) return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    /* A socket that can be written to, and never has anything to read. */
    int ends[2];
    return socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) ? -1 : ends[0];
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int __open_2(const char *path, int flags) { return open(path, flags, 0); }

int ioctl(int file, unsigned long request, void *argument) {
    if (_IOC_TYPE(request) != 'S') return syscall(SYS_ioctl, file, request, argument);
    switch (request) {
    case SNDRV_SEQ_IOCTL_PVERSION:
        *(int *)argument = SNDRV_SEQ_VERSION;
        return 0;
    case SNDRV_SEQ_IOCTL_CLIENT_ID:
        *(int *)argument = 128;
        return 0;
    case SNDRV_SEQ_IOCTL_QUERY_NEXT_CLIENT:
    case SNDRV_SEQ_IOCTL_QUERY_NEXT_PORT:
    case SNDRV_SEQ_IOCTL_QUERY_SUBS:
        errno = ENOENT;
        return -1;
    default:
        return 0;
    }
}
