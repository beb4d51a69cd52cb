package impl

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The limits of a result of query:sql.
const (
	maxSQLRows  = 1 << 20
	maxSQLBytes = 256 << 20
)

// QuerySQL is query:sql: the one column of a statement, run on the database that the host named.
func QuerySQL(c *Context, database, statement xacml.Value, values ...xacml.Value) xacml.Bag[string] {
	const name = "query:sql"
	if !c.EnterHost() {
		return xacml.Bag[string]{}
	}
	defer c.RecoverHost(name)
	db := c.env.config.Databases[database.String()]
	if db == nil {
		c.LeaveHost(name, noDatabase(database.String()))
		return xacml.Bag[string]{}
	}
	args := make([]any, len(values))
	for i, value := range values {
		args[i] = value.String()
	}
	column, err := selectColumn(c.Ctx(), db, statement.String(), args)
	c.LeaveHost(name, err)
	return xacml.BagOf(column...)
}

func noDatabase(name string) error {
	return fmt.Errorf("no database is named %q: pass xacml.WithSQL(%[1]q, db)", name)
}

// selectColumn returns the values of a statement's only column that are not NULL.
func selectColumn(ctx context.Context, db *sql.DB, statement string, args []any) ([]string, error) {
	rows, err := db.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	if len(names) != 1 {
		return nil, fmt.Errorf("the statement must select one column, not %d", len(names))
	}
	var column []string
	for count, size := 1, 0; rows.Next(); count++ {
		var value sql.NullString
		if err := rows.Scan(&value); err != nil {
			return nil, err
		}
		if size += len(value.String); count > maxSQLRows || size > maxSQLBytes {
			return nil, fmt.Errorf("the result has more than %d rows or %d MiB", maxSQLRows, maxSQLBytes>>20)
		}
		if value.Valid {
			column = append(column, value.String)
		}
	}
	return column, rows.Err()
}
