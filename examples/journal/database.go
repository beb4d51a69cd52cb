package main

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"net/url"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/sqlite"
)

// An item is an article, or a figure or an annotation of one. Its id is also its resource-id.
const schema = `
CREATE TABLE IF NOT EXISTS users (id TEXT PRIMARY KEY, token_hash BLOB NOT NULL UNIQUE);
CREATE TABLE IF NOT EXISTS items (id TEXT PRIMARY KEY, article TEXT REFERENCES items, author TEXT NOT NULL, text TEXT NOT NULL);`

// database is one SQLite file, which holds the journal's tables beside the permission store's.
type database struct {
	tables *sql.DB
	store  *permstore.Store
}

func initDatabase(ctx context.Context, path string) error {
	if _, err := sqlite.Init(ctx, path); err != nil {
		return err
	}
	return withDatabase(ctx, path, func(db *database) error {
		_, err := db.tables.ExecContext(ctx, schema)
		return err
	})
}

func withDatabase(ctx context.Context, path string, work func(*database) error) error {
	store, err := sqlite.Open(ctx, path, permstore.Options{})
	if err != nil {
		return err
	}
	tables, err := sql.Open("sqlite", "file:"+url.PathEscape(path)+"?_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)")
	if err != nil {
		return errors.Join(err, store.Close())
	}
	return errors.Join(work(&database{tables, store}), tables.Close(), store.Close())
}

func (db *database) addUser(ctx context.Context, name string) (token string, err error) {
	token = rand.Text()
	hash := sha256.Sum256([]byte(token))
	if _, err := db.tables.ExecContext(ctx, `INSERT INTO users VALUES (?, ?)`, "user:"+name, hash[:]); err != nil {
		return "", fmt.Errorf("adding user %q: %w", name, err)
	}
	return token, nil
}

func (db *database) userWith(ctx context.Context, token string) (id string, err error) {
	hash := sha256.Sum256([]byte(token))
	err = db.tables.QueryRowContext(ctx, `SELECT id FROM users WHERE token_hash = ?`, hash[:]).Scan(&id)
	return id, err
}

type item struct {
	ID      string `json:"id"`
	Article string `json:"article,omitempty"`
	Author  string `json:"author"`
	Text    string `json:"text"`
}

// insert commits an item together with its permissions: an article's author owns it, and whatever
// is granted or revoked on an article holds for its components.
func (db *database) insert(ctx context.Context, it item) error {
	var permissions permstore.Batch
	if it.Article == "" {
		permissions.Grant(it.ID, "articles:own", it.Author)
	} else {
		permissions.PropagatePermissions(it.Article, it.ID)
	}
	tx, err := db.tables.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if _, err := tx.ExecContext(ctx, `INSERT INTO items VALUES (?, NULLIF(?, ''), ?, ?)`, it.ID, it.Article, it.Author, it.Text); err != nil {
		return err
	}
	confirm, err := sqlite.Join(ctx, db.store, tx, &permissions)
	if err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	_, err = confirm(ctx)
	return err
}

func (db *database) item(ctx context.Context, id string) (it item, err error) {
	err = db.tables.QueryRowContext(ctx, `SELECT id, IFNULL(article, ''), author, text FROM items WHERE id = ?`, id).
		Scan(&it.ID, &it.Article, &it.Author, &it.Text)
	return it, err
}
