package hostfunc

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
)

// normalizer calls a function marked //xacml:datatype while compiling, so that the policy's
// literals are checked and have the same canonical form as a request's values. The function is
// not linked into the compiler, so the first call builds and starts a program that serves it.
type normalizer struct {
	ctx    context.Context
	symbol function.Symbol
	// dir is a folder from which the function's package can be imported.
	dir string

	scratch   string
	process   *exec.Cmd
	questions io.WriteCloser
	answers   *bufio.Reader
	// broken is why the program cannot answer.
	broken error
}

// answerMark tells the program's answers from whatever else the package prints.
const answerMark = "xacmlc-answer:"

const normalizerSource = `//go:build ignore

package main

import (
	"encoding/json"
	"fmt"
	"os"

	host %q
)

func answer(text string) (reply struct{ Text, Failure string }) {
	defer func() {
		if r := recover(); r != nil {
			reply.Failure = fmt.Sprint("panic: ", r)
		}
	}()
	var err error
	if reply.Text, err = host.%s(text); err != nil {
		reply.Failure = " " + err.Error()
	}
	return reply
}

func main() {
	var text string
	for in := json.NewDecoder(os.Stdin); in.Decode(&text) == nil; {
		reply, _ := json.Marshal(answer(text))
		os.Stdout.WriteString("\n` + answerMark + `" + string(reply) + "\n")
	}
}
`

func (n *normalizer) normalize(text string) (string, error) {
	if n.process == nil && n.broken == nil {
		n.broken = n.start()
	}
	var reply struct{ Text, Failure string }
	if n.broken == nil {
		n.broken = n.ask(text, &reply)
	}
	switch {
	case n.broken != nil:
		return "", fmt.Errorf("cannot run %s.%s to check it: %w", n.symbol.Package, n.symbol.Name, n.broken)
	case reply.Failure != "":
		return "", errors.New(strings.TrimSpace(reply.Failure))
	}
	return reply.Text, nil
}

func (n *normalizer) ask(text string, reply any) error {
	if err := json.NewEncoder(n.questions).Encode(text); err != nil {
		return err
	}
	for {
		line, err := n.answers.ReadString('\n')
		if err != nil {
			return errors.New("it ended without an answer")
		}
		if answer, ok := strings.CutPrefix(line, answerMark); ok {
			return json.Unmarshal([]byte(answer), reply)
		}
	}
}

func (n *normalizer) start() (err error) {
	if n.scratch, err = os.MkdirTemp("", "xacmlc-"); err != nil {
		return err
	}
	program, err := n.build()
	if err != nil {
		return err
	}
	process := exec.CommandContext(n.ctx, program)
	process.Stderr = os.Stderr
	if n.questions, err = process.StdinPipe(); err != nil {
		return err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	n.process, n.answers = process, bufio.NewReader(answers)
	return nil
}

// build compiles the program for this machine. An overlay puts its source in n.dir without writing there.
func (n *normalizer) build() (program string, err error) {
	var (
		source  = filepath.Join(n.scratch, "main.go")
		overlay = filepath.Join(n.scratch, "overlay.json")
		virtual = filepath.Join(n.dir, "xacmlc_normalize.go")
	)
	program = filepath.Join(n.scratch, "normalize.exe")
	replacements, _ := json.Marshal(map[string]map[string]string{"Replace": {virtual: source}})
	err = errors.Join(
		os.WriteFile(source, fmt.Appendf(nil, normalizerSource, n.symbol.Package, n.symbol.Name), 0o600),
		os.WriteFile(overlay, replacements, 0o600),
	)
	if err != nil {
		return "", err
	}
	build := exec.CommandContext(n.ctx, "go", "build", "-buildvcs=false", "-overlay", overlay, "-o", program, virtual)
	build.Env = append(os.Environ(), "GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH)
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w: %s", err, oneLine(string(output)))
	}
	return program, nil
}

func (n *normalizer) close() {
	if n.process != nil {
		_ = n.questions.Close()
		_ = n.process.Wait() // every answer has been read
	}
	_ = os.RemoveAll(n.scratch)
}
