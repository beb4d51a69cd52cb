# Run these with: go tool xacmlc test --strict-attributes --cover --cases policies/tests policies
subjects:
  alice: {id: alice, role: staff}
  bob: {id: bob, role: guest}

resources:
  bobs-notes: {owner: bob}

cases:
  - name: staff read any document
    subject: alice
    action: read
    resource: bobs-notes
    decision: Permit
    rule: staff-read

  - name: an owner edits
    subject: bob
    action: edit
    resource: bobs-notes
    decision: Permit
    rule: owner

  - name: staff do not edit what others own
    subject: alice
    action: edit
    resource: bobs-notes
    decision: Deny
