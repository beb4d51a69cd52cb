package xacml

import (
	"database/sql"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
)

// Option configures an engine when it is made.
type Option func(*Config)

// Config is what options set. Only code that makes engines needs it.
type Config struct {
	Store      *permstore.Store
	Finders    []AttributeFinder
	Functions  []Function
	DataTypes  []DataType
	Algorithms []Algorithm
	Now        func() time.Time
	Location   *time.Location
	Databases  map[string]*sql.DB
	BagCache   *BagCache

	StrictAttributes bool
}

// WithStore supplies the permission store that is-granted, is-revoked and query:itql read.
func WithStore(store *permstore.Store) Option {
	return func(c *Config) { c.Store = store }
}

// WithFinder adds an attribute finder. Finders are asked in the order they were added, and the
// first to return values wins.
func WithFinder(finder AttributeFinder) Option {
	return func(c *Config) { c.Finders = append(c.Finders, finder) }
}

// WithFunction registers a host function.
func WithFunction(function Function) Option {
	return func(c *Config) { c.Functions = append(c.Functions, function) }
}

// WithDataType registers a custom data type.
func WithDataType(dataType DataType) Option {
	return func(c *Config) { c.DataTypes = append(c.DataTypes, dataType) }
}

// WithAlgorithm registers a custom combining algorithm.
func WithAlgorithm(algorithm Algorithm) Option {
	return func(c *Config) { c.Algorithms = append(c.Algorithms, algorithm) }
}

// WithClock replaces [time.Now] as the source of the current date and time.
// A decision reads it at most once.
func WithClock(now func() time.Time) Option {
	return func(c *Config) { c.Now = now }
}

// WithLocation sets the time zone of the current date and time, and of values written without
// a zone. The default is UTC.
func WithLocation(location *time.Location) Option {
	return func(c *Config) { c.Location = location }
}

// WithStrictAttributes makes a decision Indeterminate if the request lacks an attribute that the
// policy reads and has a near miss of it: Locked for locked, or the string "true" for a boolean.
// Without it such an attribute is simply absent, and a Deny that tests it does not apply.
func WithStrictAttributes() Option {
	return func(c *Config) { c.StrictAttributes = true }
}
