package umbridge

import "golang.org/x/sys/unix"

// acknowledge sends an acknowledgement that is due. The option does not last.
func acknowledge(socket uintptr) {
	_ = unix.SetsockoptInt(int(socket), unix.IPPROTO_TCP, unix.TCP_QUICKACK, 1)
}
