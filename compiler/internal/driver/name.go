package driver

import (
	"fmt"
	"go/token"
	"strings"
)

// CheckPackageName reports whether a generated package can have this name.
func CheckPackageName(name string) error {
	if !token.IsIdentifier(name) || name == "_" || name == "init" || strings.HasSuffix(name, "_test") {
		return fmt.Errorf("%q cannot be the name of a Go package; use a plain lower-case word such as authz", name)
	}
	return nil
}
