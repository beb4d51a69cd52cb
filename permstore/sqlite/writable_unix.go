//go:build unix

package sqlite

import "syscall"

// writable does not open the file, since closing it would release this process's locks on it.
func writable(path string) bool {
	const write = 2 // W_OK
	return syscall.Access(path, write) == nil
}
