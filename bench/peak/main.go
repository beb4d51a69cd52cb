// Command peak runs a command, and prints its seconds and its greatest resident size in bytes.
//
// Linux counts the size of the process that starts a command as the command's own first size.
// Starting it from this small program keeps the caller's memory out of the figure.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"time"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: peak COMMAND [ARGUMENT...]")
	}
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(time.Since(start).Seconds(), peakBytes(cmd.ProcessState))
}
