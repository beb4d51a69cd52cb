package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpflags"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxWideLinesBytes bounds a JSON Lines file in UTF-16 or UTF-32, which is decoded as a whole.
const maxWideLinesBytes = 256 << 20

// decisionFlags is what the commands that decide requests read beside the policies.
type decisionFlags struct {
	request, data string
	engine        pdpflags.Engine
	// storeInCases is set if test cases may bring the store's content in place of --data.
	storeInCases bool
}

func (f *decisionFlags) registerRequest(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.request, "request", "", "`FILE` with the request, or - for standard input")
	must(cmd.MarkFlagRequired("request"))
	must(cmd.MarkFlagFilename("request", "xml", "json", "jsonl"))
}

func (f *decisionFlags) registerEngine(cmd *cobra.Command) {
	f.engine.Register(cmd)
	cmd.Flags().StringVar(&f.data, "data", "", "N-Quads `FILE` to load as the permission store")
	must(cmd.MarkFlagFilename("data", "nq"))
}

// engineOptions loads the store and starts the marked functions. It fails if the policies need something
// that this command cannot supply. Without --data there is no store, since an empty one may permit everything.
func (f *decisionFlags) engineOptions(cmd *cobra.Command, policies *policyFlags, program *driver.Program) ([]xacml.Option, error) {
	ctx, usage := cmd.Context(), analysis.UsageOf(program.Plain())
	options := f.engine.Options(slices.Concat(policies.host.Extensions, policies.setup.Extensions.Options())...)
	if missing := missingFunctions(usage, language.Apply(options)); len(missing) > 0 {
		return nil, fmt.Errorf("the policies use %s, which only your own program can call; "+
			"mark a function for --funcs, or build your own xacmlc with compiler/cli.Main", strings.Join(missing, ", "))
	}
	used := slices.Concat(usage.DataTypes, usage.Algorithms)
	for _, f := range usage.Functions {
		used = append(used, f.ID)
	}
	if err := policies.host.marked.Start(ctx, used); err != nil {
		return nil, err
	}
	store := permstore.New()
	switch {
	case f.data != "":
		var err error
		if store, err = cases.ReadStore(ctx, f.data); err != nil {
			return nil, err
		}
		if store.Status().Triples == 0 {
			cmd.PrintErrf("xacmlc: warning: %s holds no triples; on an empty store, a policy may permit everything\n", f.data)
		}
	case f.storeInCases:
	case usage.ReadsStore:
		return nil, errors.New("the policies read the permission store; give its content with --data FILE.nq")
	default:
		return options, policies.prepare(ctx, cmd.ErrOrStderr(), nil)
	}
	return append(options, xacml.WithStore(store)), policies.prepare(ctx, cmd.ErrOrStderr(), store)
}

// missingFunctions lists the functions in use that need code or a database that the options lack.
func missingFunctions(usage analysis.Usage, given xacml.Config) (ids []string) {
	for _, f := range usage.Functions {
		supplied := slices.ContainsFunc(given.Functions, func(g xacml.Function) bool { return g.ID == f.ID && g.Call != nil })
		if f.Host && !supplied || f.Op == ir.OpQuerySQL && len(given.Databases) == 0 {
			ids = append(ids, f.ID)
		}
	}
	return ids
}

func (f *decisionFlags) byLine() bool { return strings.EqualFold(filepath.Ext(f.request), ".jsonl") }

// answer calls each with the request, or with each line of a JSON Lines file that is not blank, and
// with standard output. A request that is too large is cut just past the limit, so that it is refused
// like any other bad one.
func (f *decisionFlags) answer(cmd *cobra.Command, each func(out *bufio.Writer, request []byte) error) (err error) {
	in, out := cmd.InOrStdin(), bufio.NewWriter(cmd.OutOrStdout())
	defer func() { err = cmp.Or(err, out.Flush()) }()
	if f.request != "-" {
		file, err := os.Open(f.request)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		in = file
	}
	if !f.byLine() {
		request, err := io.ReadAll(io.LimitReader(in, wire.MaxRequestBytes+1))
		if err != nil {
			return err
		}
		return each(out, request)
	}
	lines, err := asUTF8(bufio.NewReader(in))
	empty := true
	for err == nil {
		var line []byte
		if line, err = readLine(lines); len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		empty = false
		if err := each(out, line); err != nil {
			return err
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		return fmt.Errorf("%s: %w", f.request, err)
	case empty:
		return fmt.Errorf("%s: the file holds no request", f.request)
	}
	return nil
}

// asUTF8 decodes text in UTF-16 or UTF-32. UTF-8 streams on, so that a bad byte spoils one line only.
func asUTF8(in *bufio.Reader) (*bufio.Reader, error) {
	const byteOrderMark = "\uFEFF"
	head, _ := in.Peek(4)
	if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		_, err := in.Discard(len(byteOrderMark))
		return in, err
	}
	if bytes.IndexByte(head, 0) < 0 && bytes.IndexByte(head, 0xFF) < 0 {
		return in, nil
	}
	data, err := io.ReadAll(io.LimitReader(in, maxWideLinesBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxWideLinesBytes {
		return nil, fmt.Errorf("larger than the limit of %d MiB for UTF-16 and UTF-32; save it as UTF-8", maxWideLinesBytes>>20)
	}
	text, err := textenc.Decode(data)
	return bufio.NewReader(bytes.NewReader(text)), err
}

// readLine reads up to a CR or an LF, so CRLF makes a blank line.
func readLine(in *bufio.Reader) (line []byte, err error) {
	for {
		b, err := in.ReadByte()
		if err != nil || b == '\n' || b == '\r' {
			return line, err
		}
		if len(line) <= wire.MaxRequestBytes {
			line = append(line, b)
		}
	}
}
