// Package pdp assembles named PDPs from a PDPConfig.xml, so that an administrator chooses each
// service's policy and can change it without a rebuild.
//
//	pdps, err := pdp.Load(ctx, pdp.Options{Config: "PDPConfig.xml", Store: store})
//	pdps.Watch(ctx, time.Second, syscall.SIGHUP)
//	articles, err := pdps.PEP(pep.Options{Service: "articles"})
//
// A PDP runs generated code if its policies match a linked package, and otherwise the optimised
// interpreter. A reload replaces all PDPs at once, or none.
package pdp

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Set is the PDPs of one configuration. It is safe for concurrent use.
type Set struct {
	options Options
	log     *slog.Logger
	current atomic.Pointer[generation]
	last    atomic.Pointer[attempt]
	// reloading is a semaphore that admits one reload at a time.
	reloading chan struct{}

	// mu guards bindings, so that none is added while a reload checks that its generation serves them all.
	mu       sync.Mutex
	bindings []binding
}

// attempt is the latest load, whether or not it succeeded.
type attempt struct {
	inputs *pdpconfig.Inputs
	err    error
}

// Load reads the configuration and compiles its PDPs. The text of an error in a configuration or a
// policy gives each fault's file, line and column.
func Load(ctx context.Context, options Options) (*Set, error) {
	s := &Set{options: options, log: cmp.Or(options.Logger, slog.Default()), reloading: make(chan struct{}, 1)}
	first, inputs, err := s.load(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.loadImplied(ctx, first.setup); err != nil {
		return nil, err
	}
	s.current.Store(first)
	s.last.Store(&attempt{inputs: inputs})
	s.logChanges(ctx, nil, first)
	return s, nil
}

func (s *Set) loadImplied(ctx context.Context, setup *pdpconfig.Setup) error {
	if len(setup.Settings.ImpliedPermissions()) == 0 {
		return nil
	}
	// The store may have come as an option of the engines.
	engines := language.Apply(s.options.forEngine())
	if engines.Store == nil {
		s.log.WarnContext(ctx, "the settings have implied permissions, but there is no store to load them into")
		return nil
	}
	added, err := setup.LoadImplied(ctx, engines.Store)
	if added > 0 {
		s.log.InfoContext(ctx, "added implied permissions to the store", "count", added)
	}
	return err
}

// Names lists the loaded PDPs.
func (s *Set) Names() []string { return slices.Clone(s.current.Load().names) }

// Settings returns the settings of the latest successful load.
func (s *Set) Settings() *finder.Configuration { return s.current.Load().setup.Settings }

// PDP returns the PDP of that name, or the default one for "" and [Default].
func (s *Set) PDP(name string) (*PDP, error) { return s.bind(binding{name: name}) }

// ForService returns the PDP that the setting ambra.services.xacml.SERVICE.pdpName names, and
// follows that setting through reloads. It may be left out only if the configuration has one PDP.
func (s *Set) ForService(service string) (*PDP, error) {
	if service == "" {
		return nil, errors.New("the name of the service is empty")
	}
	return s.bind(binding{service: service})
}

// PEP returns a PEP over the PDP of options.Service. Its default logger is the set's.
func (s *Set) PEP(options pep.Options) (*pep.PEP, error) {
	bound, err := s.ForService(options.Service)
	if err != nil {
		return nil, err
	}
	options.Logger = cmp.Or(options.Logger, s.log)
	return pep.New(bound, options)
}

// binding is how a PDP was asked for: for a service, or else by name.
type binding struct{ service, name string }

func (s *Set) bind(b binding) (*PDP, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	index := slices.Index(s.bindings, b)
	if index < 0 {
		next := *s.current.Load()
		engine, err := next.resolve(b)
		if err != nil {
			return nil, err
		}
		index, s.bindings = len(s.bindings), append(s.bindings, b)
		next.bound = append(slices.Clip(next.bound), engine)
		s.current.Store(&next)
	}
	return &PDP{s, index}, nil
}

// PDP decides with whatever policies are in force when a decision starts. It is an [xacml.PDP],
// and the resource finder to give package codec or server.
type PDP struct {
	set   *Set
	index int
}

func (p *PDP) engine() *engine { return p.set.current.Load().bound[p.index] }

// Evaluate decides a request. If the PDP has the configuration finder, a request's own values for
// an environment attribute that the settings give are ignored.
func (p *PDP) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	e := p.engine()
	return e.pdp.Evaluate(ctx, e.plan.Screen(request))
}

// Children returns the first answer of the PDP's resource finders that is not empty.
func (p *PDP) Children(ctx context.Context, resource xacml.Value) ([]xacml.Value, error) {
	return p.engine().plan.Children(ctx, resource)
}

// Status describes a PDP, for health checks and metrics.
type Status struct {
	Name, Fingerprint string
	// Compiled is set if a linked package decides, rather than the interpreter.
	Compiled bool
	// Policies lists, sorted, the ids of the policies and policy sets that a decision can reach.
	Policies []string
	Loaded   time.Time
	// ReloadErr is why the latest reload failed, or nil. The earlier policies are then still in force.
	ReloadErr error
}

// Status returns the PDP's present status.
func (p *PDP) Status() Status {
	g := p.set.current.Load()
	e := g.bound[p.index]
	return Status{
		Name: e.plan.Name, Fingerprint: e.fingerprint, Compiled: e.compiled, Policies: slices.Clone(e.policies),
		Loaded: g.loaded, ReloadErr: p.set.last.Load().err,
	}
}
