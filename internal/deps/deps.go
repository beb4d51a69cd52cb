//go:build deps

// Package deps keeps the planned dependencies in go.mod until their users exist.
package deps

import (
	_ "github.com/antchfx/xpath"
	_ "github.com/cespare/xxhash/v2"
	_ "github.com/dave/jennifer/jen"
	_ "github.com/fsnotify/fsnotify"
	_ "github.com/jackc/pgx/v5/pgxpool"
	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/prometheus/client_golang/prometheus/promhttp"
	_ "github.com/rogpeppe/go-internal/testscript"
	_ "github.com/santhosh-tekuri/jsonschema/v6"
	_ "github.com/spf13/cobra"
	_ "github.com/stretchr/testify/require"
	_ "go.yaml.in/yaml/v3"
	_ "golang.org/x/mod/zip"
	_ "golang.org/x/term"
	_ "golang.org/x/text/encoding/ianaindex"
	_ "golang.org/x/tools/go/packages"
	_ "modernc.org/sqlite"
)
