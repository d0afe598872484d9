package kith

// importSettings is what the options of Import add up to.
type importSettings struct{}
