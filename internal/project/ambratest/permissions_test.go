package ambratest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/pep"
)

const article, figure, other, staff = "article", "figure", "other", "group:staff"

func TestABarredCreatorCannotFreeHerselfThroughASecondAccount(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		for _, barred := range []string{ann, staff} {
			for _, where := range []string{article, figure, all} {
				s := newSite(t, p, p.owner(article, ann), p.owner(figure, ann), p.owner(other, ann), propagates(article, figure),
					member(ann, staff), implies("bundle", "inner"), implies("inner", "edit"), implies("keeper", cancelRevokes),
					revoke(where, "edit", barred), revoke(where, cancelRevokes, barred))
				for _, permission := range []string{all, "bundle", "keeper", "edit", cancelRevokes} {
					s.denied(adds(ann, grant(article, permission, eve)))
				}
				s.denied(adds(ann, propagates(other, article)), removes(ann, revoke(where, "edit", barred)))
				s.done(adds(ann, grant(article, "read", eve)))
			}
		}
	})
}

func TestCancellingAPropagationEscapesNoRevoke(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		for name, bars := range map[string]world{
			"on the source":         {revoke(article, "edit", ann), revoke(article, cancelRevokes, ann)},
			"held at the target":    {revoke(article, "edit", ann), revoke(figure, cancelRevokes, ann)},
			"held below the target": {revoke(article, "edit", ann), propagates(figure, "caption"), revoke("caption", cancelRevokes, ann)},
			"on another's resource": {p.owner(other, bob), propagates(other, article), revoke(other, "edit", ann)},
			"from her group":        {member(ann, staff), revoke(article, "edit", staff), revoke(article, cancelRevokes, staff)},
			"from everyone":         {revoke(article, "edit", all), revoke(article, cancelRevokes, all)},
		} {
			t.Run(name, func(t *testing.T) {
				s := newSite(t, p, append(bars, p.owner(article, ann), p.owner(figure, ann), propagates(article, figure), grant(figure, "edit", all))...)
				s.denied(removes(ann, propagates(article, figure)))
				s.done(adds(root, grant(article, cancelPropagation, eve)))
				s.denied(removes(eve, propagates(article, figure)))
				s.done(removes(root, propagates(article, figure)))
			})
		}
	})
	s := newSite(t, standard, standard.owner(article, ann), standard.owner(figure, ann), standard.closed(article), propagates(article, figure))
	s.denied(removes(ann, propagates(article, figure)))
}

func TestABorrowerBecomesNoOwnerAndLocksNoneOut(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		s := newSite(t, p, p.owner(article, bob), p.owner(other, eve), p.owner("second", ann), p.owner(staff, eve), member(bob, staff),
			implies("keeper", cancelRevokes), grant("second", all, eve), grant(bob, "permissions:addMembers", eve), p.owner("group:banned", eve))
		s.done(adds(bob, grant(article, all, eve)), adds(eve, grant(other, all, eve)))
		s.denied(adds(eve, propagates(other, article)), adds(eve, propagates("second", article)), adds(eve, propagates(eve, article)))

		// A grant to the owner does not make him a borrower.
		s.done(adds(eve, grant(article, all, bob)), adds(eve, revoke(article, all, "group:banned")))
		for _, subject := range []string{bob, staff, all} {
			for _, permission := range []string{all, "keeper", cancelGrants, cancelPropagation} {
				s.denied(adds(eve, revoke(article, permission, subject)))
			}
		}
		s.denied(adds(eve, member(bob, "group:banned")))
		s.done(adds(eve, revoke(article, "read", bob)), adds(eve, revoke(article, all, ann)), adds(eve, grant(article, "edit", "user:friend")))

		// He finds all that she did, and undoes it.
		entries, err := s.service.ListEntries(s.as(bob), article)
		require.NoError(t, err)
		require.Len(t, entries, 6)
		for _, entry := range entries {
			s.done(removes(bob, entry))
		}
		assert.False(t, s.may(eve, "read", article) || s.may("user:friend", "edit", article))
		assert.True(t, s.may(bob, "read", article))
		_, err = s.service.ListEntries(s.as(eve), article)
		require.ErrorIs(t, err, pep.ErrDenied)
	})
}

func TestTheOwnerOfEitherEndRemovesAPropagation(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		for _, link := range []permstore.Triple{propagates(other, article), propagates(article, other)} {
			s := newSite(t, p, p.owner(article, bob), p.owner(other, eve), link)
			s.denied(adds(eve, revoke(other, all, bob)), adds(eve, revoke(other, cancelPropagation, all)), removes(ann, link))
			s.done(adds(eve, revoke(other, "read", ann)))
			entries, err := s.service.ListEntries(s.as(bob), article)
			require.NoError(t, err)
			assert.Equal(t, link.Object == article, len(entries) == 1 && entries[0] == link)
			s.done(removes(bob, link))
			assert.False(t, s.may(eve, "read", article))
		}

		// A bar that is made before the propagation would lock him out as well.
		s := newSite(t, p, p.owner(article, bob), p.owner(other, eve), grant(article, all, eve), revoke(other, cancelRevokes, bob))
		s.denied(adds(eve, propagates(article, other)))
	})
	s := newSite(t, standard, standard.owner(article, bob), propagates(article, eve), grant(article, all, eve))
	s.denied(adds(bob, revoke(article, all, eve)))
	s = newSite(t, standard, standard.owner(article, bob), propagates(article, figure), grant(article, all, eve), grant(figure, all, eve))
	s.denied(removes(eve, propagates(article, figure)))
}

func TestABundleGivesNothingThatTheCallerLacks(t *testing.T) {
	s := newSite(t, standard, implies("profiles:admin", "profiles:all"), implies("profiles:all", "userRoles:setRoles"),
		implies("profiles:editor", "profiles:setProfile"))
	s.denied(adds(ann, grant(ann, "profiles:admin", ann)), adds(ann, grant(ann, "profiles:admin", eve)))
	s.done(adds(ann, grant(ann, "profiles:editor", eve)))
	assert.False(t, s.may(ann, "userRoles:setRoles", ann))
}

func TestAGrantOnTheWildcardIsCheckedWhereTheCallerIsBarred(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		s := newSite(t, p, grant(all, all, ann), revoke(figure, "edit", ann))
		s.denied(adds(ann, grant(all, "edit", eve)), adds(ann, grant(all, all, eve)))
		s.done(adds(ann, grant(all, "read", eve)))
	})
}

func TestImplicationsWidenAndNarrowEntriesEverywhere(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		s := newSite(t, p, p.owner(article, ann), p.owner(other, bob),
			grant(all, "permissions:implyPermissions", ann), grant(all, "permissions:cancelImplyPermissions", ann))
		s.done(adds(ann, grant(article, "bundle", eve)), adds(ann, implies("bundle", "read")), adds(bob, grant(other, "bundle", eve)))
		s.denied(adds(ann, implies("bundle", "edit")), adds(ann, implies("read", "edit")))

		s.done(adds(ann, implies("banned", "edit")), adds(bob, revoke(other, "banned", bob)))
		s.denied(removes(ann, implies("banned", "edit")), adds(ann, implies("banned", cancelRevokes)))
		s.done(removes(ann, implies("bundle", "read")), removes(root, implies("banned", "edit")))
	})
}

func TestMembershipCarriesTheGroupsEntries(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		s := newSite(t, p, p.owner(article, ann), p.owner(other, bob), p.owner(staff, ann), p.owner(ann, ann), p.owner(eve, eve),
			grant(eve, "permissions:addMembers", ann), member(staff, "group:everybody"))
		s.done(adds(ann, grant(article, "read", staff)), adds(ann, member(eve, staff)), adds(bob, grant(other, "edit", "group:everybody")))
		s.denied(adds(ann, member(ann, staff)))

		// A member cannot hold on by a revoke that the group's owner may not cancel. The revoke stays with her.
		s.done(adds(eve, revoke(eve, "profiles:set", staff)), removes(ann, member(eve, staff)))
		assert.False(t, s.may(eve, "read", article) || s.may(eve, "profiles:set", eve))
		s.done(removes(eve, revoke(eve, "profiles:set", eve)))
		assert.True(t, s.may(eve, "profiles:set", eve))

		s = newSite(t, p, p.owner(article, ann), p.owner(staff, ann), p.owner(ann, ann), member(ann, staff), member(staff, "group:banned"),
			revoke(article, "edit", "group:banned"), revoke(article, cancelRevokes, ann))
		s.done(adds(ann, grant(staff, all, eve)), adds(ann, grant(ann, "permissions:removeMembers", eve)))
		s.denied(removes(ann, member(ann, staff)), removes(eve, member(ann, staff)))
		s.done(adds(ann, grant(article, "read", staff)))
		s.denied(removes(ann, member(ann, staff)))
		s.done(removes(eve, member(ann, staff)))
		assert.False(t, s.may(ann, "edit", article))
	})
}

func TestHonestSharing(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		s := newSite(t, p, p.owner(article, ann), p.owner(figure, ann), implies("editor", "edit"), member(eve, staff))
		writes := []permstore.Triple{
			propagates(article, figure), grant(article, "read", all), grant(article, "editor", staff), grant(article, all, bob),
			revoke(article, "edit", eve), revoke(figure, "comment", all), grant(article, all, staff), grant(article, "comment", bob),
			revoke(article, all, bob), revoke(article, cancelRevokes, staff),
		}
		for _, user := range []string{ann, root} {
			for _, write := range writes {
				s.done(adds(user, write))
			}
			assert.True(t, s.may(eve, "read", figure))
			assert.False(t, s.may(eve, "edit", figure) || s.may(bob, "read", figure))
			for _, write := range writes {
				s.done(removes(user, write))
			}
		}

		// She may lift a bar that she is not barred from lifting.
		s.done(adds(root, revoke(article, "edit", ann)), removes(ann, revoke(article, "edit", ann)))
		// What she shares with everyone is still hers.
		s.done(adds(ann, grant(figure, all, all)), adds(ann, propagates(article, figure)), removes(ann, propagates(article, figure)), removes(ann, grant(figure, all, all)))
		// A deputy arranges what has one owner.
		s.done(adds(ann, grant(article, all, bob)), adds(ann, grant(figure, all, bob)))
		s.done(adds(bob, propagates(article, figure)), removes(bob, propagates(article, figure)))
		// An admin does anything.
		s.done(adds(root, grant(all, all, all)), adds(root, propagates(other, article)), adds(root, implies("editor", cancelRevokes)),
			adds(root, revoke(article, all, ann)), adds(root, member(ann, staff)), adds(root, revoke(figure, all, all)), removes(root, propagates(other, article)))
	})
}

func TestWhatIsClosedToEverybodyDoesNotStopSharing(t *testing.T) {
	for _, closed := range []permstore.Triple{standard.closed(figure), revoke(figure, all, all)} {
		s := newSite(t, standard, standard.owner(article, ann), propagates(article, figure), closed)
		s.done(adds(ann, grant(article, all, bob)), adds(bob, grant(article, "read", eve)), adds(ann, revoke(article, "edit", eve)), removes(ann, revoke(article, "edit", eve)))
		assert.False(t, s.may(eve, "read", figure))
		// Once the figure is open again, she would have given what she lacks.
		s.done(adds(root, revoke(figure, "edit", ann)))
		s.denied(adds(ann, grant(article, "edit", eve)))
	}
}

func TestAttributesOfTheResourcesBelowCount(t *testing.T) {
	for _, apart := range []permstore.Triple{tenants.owner(figure, bob), tenants.closed(figure), triple(attributes, figure, "tenant", "south")} {
		s := newSite(t, tenants, tenants.owner(article, ann), tenants.owner(figure, ann), propagates(article, figure), apart)
		s.denied(adds(ann, grant(article, "edit", eve)), adds(ann, grant(article, all, eve)))
		s.done(removes(ann, propagates(article, figure)), adds(ann, grant(article, all, eve)))
	}
}

func TestAPolicyLetsAnOfficerGiveWhatHeLacks(t *testing.T) {
	s := newSite(t, tenants, propagates(article, figure), implies("editor", "edit"), revoke(figure, "read", ann))
	s.done(adds(officer, grant(article, "editor", eve)), adds(officer, grant(article, all, bob)))
	assert.False(t, s.may(officer, "edit", figure))
}

func TestOwnersByGrantAlone(t *testing.T) {
	s := newSite(t, standard, grant(article, all, ann), grant(figure, all, ann))
	s.done(adds(ann, propagates(article, figure)), adds(ann, grant(article, "read", bob)), adds(ann, revoke(article, all, eve)),
		removes(ann, propagates(article, figure)))
}
