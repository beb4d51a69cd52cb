package remote

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// inherit gives the process two files, and their handles as its arguments.
func inherit(process *exec.Cmd, in, out *os.File) {
	process.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: []syscall.Handle{syscall.Handle(in.Fd()), syscall.Handle(out.Fd())}}
	process.Args = append(process.Args, fmt.Sprint(in.Fd()), fmt.Sprint(out.Fd()))
}
