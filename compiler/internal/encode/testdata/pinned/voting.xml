<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="voting" Version="1" RuleCombiningAlgId="urn:example:vote">
  <Target/>
  <CombinerParameters>
    <CombinerParameter ParameterName="quorum"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">2</AttributeValue></CombinerParameter>
  </CombinerParameters>
  <RuleCombinerParameters RuleIdRef="red">
    <CombinerParameter ParameterName="weight"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#double">0.5</AttributeValue></CombinerParameter>
  </RuleCombinerParameters>
  <Rule RuleId="red" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:example:warm"><AttributeValue DataType="urn:example:colour">RED</AttributeValue></Apply>
    </Condition>
  </Rule>
</Policy>
