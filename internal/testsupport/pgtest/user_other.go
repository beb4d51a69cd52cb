//go:build !linux

package pgtest

import "syscall"

// runUnprivileged leaves the server to the current user, who is rarely root outside Linux containers.
func runUnprivileged(...string) (*syscall.SysProcAttr, error) { return nil, nil }
