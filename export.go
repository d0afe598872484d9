package kith

// exportSettings is what the options of Export add up to.
type exportSettings struct{}
