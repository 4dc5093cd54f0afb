/* What keeps a private pcscd away from the system's. */
#pragma once

#include <stdbool.h>

/*
 * From here on this process, and what it executes, cannot make, change or remove a file, and finds
 * that any directory it wants to make exists.
 *
 * pcscd insists on /run/pcscd, writes its pid over the system's and later deletes that, and claims
 * USB readers. A seccomp filter stops all three, and unlike a mount namespace it needs no
 * privilege, so it also works in containers. It is no security boundary.
 */
bool become_read_only(void);
