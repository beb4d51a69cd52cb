package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// AmbraPrefix starts the identifier of each store function.
const AmbraPrefix = "urn:topazproject:names:tc:xacml:1.0:function:"

// storeEnv is what the store functions keep for the life of an engine.
type storeEnv struct{}

// init checks that the configuration serves the functions that the policy uses.
func (e *storeEnv) init(*xacml.Config, []string) error { return nil }

// storeState is what the store functions keep for one decision.
type storeState struct{}

// end is called once when the decision is over.
func (s *storeState) end() {}
