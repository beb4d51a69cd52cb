<?xml version="1.0" encoding="UTF-8"?>
<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="test-set" Version="1.0"
    PolicyCombiningAlgId="urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:first-applicable">
  <Description>
    For an application's integration tests, never for production: it permits whatever no step
    denies.
  </Description>
  <Target/>
  <PolicyIdReference>deny-disabled-users</PolicyIdReference>
  <PolicyIdReference>permit-admin</PolicyIdReference>
  <PolicyIdReference>permit-bootstrap</PolicyIdReference>
  <PolicyIdReference>deny-inactive</PolicyIdReference>
  <PolicyIdReference>permit-irrevokables</PolicyIdReference>
  <PolicyIdReference>deny-revokes</PolicyIdReference>
  <PolicyIdReference>permit-grants</PolicyIdReference>
  <PolicyIdReference>permit-creator</PolicyIdReference>
  <PolicyIdReference>permit-self</PolicyIdReference>
  <PolicyIdReference>permitted-anonymous-ops</PolicyIdReference>
  <PolicyIdReference>permitted-user-ops</PolicyIdReference>
  <PolicyIdReference>permit-all</PolicyIdReference>
</PolicySet>
