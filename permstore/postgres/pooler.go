package postgres

// A pooler in transaction mode lends each transaction any of its server connections, so what one client leaves in a
// session reaches other clients, and is gone at its own next transaction. Behind one, the store therefore keeps
// nothing in a session: every setting is local to a transaction, and no statement is prepared by name. Only a direct
// connection listens and prepares.

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

var (
	// searchPathOption finds the search_path in the parameter "options", where a backslash escapes a space.
	searchPathOption = regexp.MustCompile(`(?i)(?:^|\s)(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)`)
	optionEscape     = regexp.MustCompile(`\\(.)`)
)

// searchPath is an SQL expression for the URL's search_path.
type searchPath string

// lifetime is how long a setting lasts. It is the last argument of PostgreSQL's set_config.
type lifetime bool

const forTransaction, forSession lifetime = true, false

// set returns the statement that sets the path.
func (p searchPath) set(lasts lifetime) string {
	return fmt.Sprintf("SELECT set_config('search_path', %s, %t)", p, lasts)
}

// takeSearchPath removes the search_path from the start-up parameters. A pooler refuses that parameter, or is told to
// ignore it, and the connection would then reach the store of another schema.
func takeSearchPath(parameters map[string]string) searchPath {
	path := "current_setting('search_path')"
	for _, match := range searchPathOption.FindAllStringSubmatch(parameters["options"], -1) {
		path = textExpression(optionEscape.ReplaceAllString(match[1], "$1"))
	}
	for name, value := range parameters {
		if strings.EqualFold(name, "search_path") {
			path = textExpression(value)
			delete(parameters, name)
		}
	}
	return searchPath(path)
}

// textExpression writes a text as SQL, so that neither SQL, psql nor a dollar-quoted block can take any of it for code.
func textExpression(text string) string {
	return fmt.Sprintf("convert_from(decode('%x', 'hex'), 'UTF8')", text)
}

// isDirect reports whether the connection has a server process to itself. A pooler makes up the process id that it
// gives its client, since it must route requests to cancel.
func isDirect(ctx context.Context, conn *pgx.Conn) (bool, error) {
	var pid uint32
	err := conn.QueryRow(ctx, "SELECT pg_backend_pid()").Scan(&pid)
	return err == nil && pid == conn.PgConn().PID(), err
}

// pollInterval returns the default for the way that the database is reached.
func (d *database) pollInterval(ctx context.Context) (time.Duration, error) {
	conn, err := d.pool.Acquire(ctx)
	if err != nil {
		return 0, err
	}
	defer conn.Release()
	ctx, cancel := context.WithTimeout(ctx, conn.Conn().Config().ConnectTimeout)
	defer cancel()
	if direct, err := isDirect(ctx, conn.Conn()); !direct {
		return pooledPollInterval, err
	}
	return directPollInterval, nil
}
