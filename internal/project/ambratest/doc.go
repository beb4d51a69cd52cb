// Package ambratest holds the tests that take the store functions and Ambra's policies from end to end.
package ambratest
