<Policy xmlns="urn:oasis:names:tc:xacml:2.0:policy:schema:os" PolicyId="legacy"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:permit-overrides">
  <Target>
    <Subjects><Subject>
      <SubjectMatch MatchId="urn:oasis:names:tc:xacml:1.0:function:rfc822Name-match">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">example.org</AttributeValue>
        <SubjectAttributeDesignator AttributeId="mail" DataType="urn:oasis:names:tc:xacml:1.0:data-type:rfc822Name"/>
      </SubjectMatch>
    </Subject></Subjects>
    <Resources><Resource>
      <ResourceMatch MatchId="urn:oasis:names:tc:xacml:1.0:function:anyURI-equal">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#anyURI">urn:example:vault</AttributeValue>
        <AttributeSelector RequestContextPath="//*[@kind]/@kind" DataType="http://www.w3.org/2001/XMLSchema#anyURI"/>
      </ResourceMatch>
    </Resource></Resources>
  </Target>
  <Rule RuleId="closed" Effect="Deny"/>
  <Obligations>
    <Obligation ObligationId="alert" FulfillOn="Deny">
      <AttributeAssignment AttributeId="level" DataType="http://www.w3.org/2001/XMLSchema#integer">3</AttributeAssignment>
    </Obligation>
  </Obligations>
</Policy>
