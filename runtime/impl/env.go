package impl

import (
	"time"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Needs lists what a policy requires of its host.
type Needs struct {
	// Uses lists the identifiers of the built-in functions that are not pure, such as is-granted.
	Uses []string
}

// Env is what all decisions of one engine share.
type Env struct {
	config xacml.Config
	store  storeEnv
}

// NewEnv applies the options and checks that they supply what the policy needs.
func NewEnv(needs Needs, options ...xacml.Option) (*Env, error) {
	env := new(Env)
	for _, option := range options {
		option(&env.config)
	}
	if env.config.Now == nil {
		env.config.Now = time.Now
	}
	if env.config.Location == nil {
		env.config.Location = time.UTC
	}
	if err := env.store.init(&env.config, needs.Uses); err != nil {
		return nil, err
	}
	return env, nil
}
