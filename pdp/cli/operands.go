package cli

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// operands checks the number of arguments against the command's usage line, in which [NAME] is optional and
// NAME... stands for one or more.
func operands(cmd *cobra.Command, args []string) error {
	names := strings.Fields(cmd.Use)[1:]
	if len(args) < len(names) && !strings.HasPrefix(names[len(args)], "[") {
		return fmt.Errorf("%s is missing: the form is 'xacmld %s'", strings.TrimSuffix(names[len(args)], "..."), cmd.Use)
	}
	if len(args) > len(names) && !strings.HasSuffix(cmd.Use, "...") {
		return fmt.Errorf("unexpected argument %q: the form is 'xacmld %s'", args[len(names)], cmd.Use)
	}
	return nil
}

func printLines(cmd *cobra.Command, lines ...string) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	for _, line := range lines {
		fmt.Fprintln(out, line)
	}
	return out.Flush()
}

// fields makes one line of texts, with tabs between. A text is quoted if it is empty, could pass for a quoted one,
// or holds a character that could forge a line or command the terminal.
func fields(texts ...string) string {
	shown := make([]string, len(texts))
	for i, text := range texts {
		shown[i] = text
		if text == "" || text[0] == '"' || strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
			shown[i] = strconv.Quote(text)
		}
	}
	return strings.Join(shown, "\t")
}
