// Package builtin registers kith's own methods with package plugin, in the same
// way as a third party's. Package kith imports it; a program that uses package
// plugin without a database imports it for that effect alone.
package builtin
