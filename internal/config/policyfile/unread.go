package policyfile

// Only *.xml and *.xacml are read from a folder, so a Deny saved as "banned" or "banned.xml.txt"
// would be lost in silence. The start of every other file is looked at, in order to warn of it.

import (
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// CodeUnreadPolicy marks the warning for a policy that is not read because of its file's name.
const CodeUnreadPolicy = "unread-policy"

// A file is taken for XML by its first maxLead bytes, and for a policy by its first maxHead.
const maxLead, maxHead = 4 << 10, 1 << 20

var (
	// policyHead matches comments and declarations, and then the start tag of a policy.
	policyHead = regexp.MustCompile(`(?s)\A(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*` +
		`<(?:[^\s<>:]+:)?Policy(?:Set)?\s[^<]*?(?:Policy(?:Set)?Id|CombiningAlgId|(?i:xacml))`)
	// backupName matches the names that editors and tools give a copy. A group is the original's name.
	backupName = regexp.MustCompile(`(?i)^(?:#(.+)#|(.+?)(?:~|\.~\d+~|\.(?:bak|backup|orig|old|save|tmp|dpkg-old|rpmsave)))$`)
)

// isVersionControl reports whether a folder holds the old versions of files.
func isVersionControl(name string) bool {
	return slices.Contains([]string{".git", ".svn", ".hg", ".bzr", ".jj"}, name)
}

// isBackup reports whether a name is that of a copy of a policy file among the entries, which are sorted.
func isBackup(name string, entries []fs.DirEntry) bool {
	match := backupName.FindStringSubmatch(name)
	if match == nil {
		return false
	}
	original := match[1] + match[2]
	return slices.ContainsFunc([]string{original, original + ".xml", original + ".xacml"}, func(name string) bool {
		_, found := slices.BinarySearchFunc(entries, name, func(entry fs.DirEntry, name string) int { return strings.Compare(entry.Name(), name) })
		return found && IsPolicyName(name)
	})
}

// holdsPolicy reports whether a regular file starts as a policy does. One that cannot be read does not.
func (c *collector) holdsPolicy(name string) bool {
	file, err := c.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	reader := bufio.NewReaderSize(file, maxLead)
	lead, _ := reader.Peek(maxLead) // a shorter file gives what it has
	if text := asciiMarkup(lead); len(text) > 0 && text[0] != '<' {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(reader, maxHead))
	head = asciiMarkup(head)
	return bytes.Contains(head, []byte("Policy")) && policyHead.Match(head)
}

// asciiMarkup drops zero bytes, a byte-order mark and leading space. Tags are ASCII, so that leaves them
// legible in every encoding that a policy may have, even where the text is cut within a character.
func asciiMarkup(data []byte) []byte {
	data = bytes.ReplaceAll(data, []byte{0}, nil)
	for _, mark := range []string{"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"} {
		data = bytes.TrimPrefix(data, []byte(mark))
	}
	return bytes.TrimLeft(data, " \t\r\n")
}

// Readable returns the sources that are to be read, and warns once of each other file.
func Readable(sources []Source, list *diag.List) []Source {
	read := slices.DeleteFunc(slices.Clone(sources), func(s Source) bool { return s.Unread })
	if len(read) == len(sources) {
		return read
	}
	// A configuration may name a file as well as its folder.
	seen := map[string]bool{}
	for _, source := range read {
		seen[filepath.Clean(source.Path)] = true
	}
	for _, source := range sources {
		if path := filepath.Clean(source.Path); !seen[path] {
			seen[path] = true
			list.Warnf(diag.Start(&diag.File{Path: source.Path, Name: source.Name}).Pos, CodeUnreadPolicy,
				"this file holds a policy but is not read, since its name does not end in .xml or .xacml; rename it, or move it out of the folder")
		}
	}
	return read
}
