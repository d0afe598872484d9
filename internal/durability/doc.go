// Package durability has only tests. They hold package kith to the promises of
// docs/durability.md, through its public API.
package durability
