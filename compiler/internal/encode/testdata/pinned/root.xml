<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" xmlns:m="urn:example:record" PolicySetId="root" Version="2.1"
    PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
  <Description>Every kind of node. Any change but to layout or descriptions changes the fingerprint.</Description>
  <Target>
    <AnyOf>
      <AllOf>
        <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">clerk</AttributeValue>
          <AttributeDesignator Category="urn:example:staff" AttributeId="role" Issuer="hr" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
        </Match>
        <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-regexp-match">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">^open</AttributeValue>
          <AttributeSelector Category="urn:example:file" Path="m:state/text()" ContextSelectorId="record" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/>
        </Match>
      </AllOf>
      <AllOf>
        <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:dateTime-less-than">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#dateTime">2030-01-01T00:00:00+01:00</AttributeValue>
          <AttributeDesignator Category="urn:example:file" AttributeId="due" DataType="http://www.w3.org/2001/XMLSchema#dateTime" MustBePresent="false"/>
        </Match>
      </AllOf>
    </AnyOf>
  </Target>
  <PolicyIdReference>legacy</PolicyIdReference>
  <PolicySet PolicySetId="inner" Version="1" PolicyCombiningAlgId="urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:only-one-applicable">
    <Target/>
    <PolicyIdReference>legacy</PolicyIdReference>
  </PolicySet>
  <Policy PolicyId="levels" Version="1.0" RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-unless-permit">
    <Target/>
    <VariableDefinition VariableId="levels">
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:map">
        <Function FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-to-double"/>
        <AttributeDesignator Category="urn:example:staff" AttributeId="level" DataType="http://www.w3.org/2001/XMLSchema#integer" MustBePresent="false"/>
      </Apply>
    </VariableDefinition>
    <VariableDefinition VariableId="senior">
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:any-of">
        <Function FunctionId="urn:oasis:names:tc:xacml:1.0:function:double-less-than"/>
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#double">2.50</AttributeValue>
        <VariableReference VariableId="levels"/>
      </Apply>
    </VariableDefinition>
    <Rule RuleId="seniors" Effect="Permit">
      <Condition>
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:and">
          <VariableReference VariableId="senior"/>
          <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-is-in">
            <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:xpath-node-count">
              <AttributeValue DataType="urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression" XPathCategory="urn:example:file">//m:seal</AttributeValue>
            </Apply>
            <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-bag">
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">0</AttributeValue>
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">+2</AttributeValue>
            </Apply>
          </Apply>
        </Apply>
      </Condition>
      <ObligationExpressions>
        <ObligationExpression ObligationId="log" FulfillOn="Permit">
          <AttributeAssignmentExpression AttributeId="levels" Category="urn:example:audit" Issuer="pdp">
            <VariableReference VariableId="levels"/>
          </AttributeAssignmentExpression>
        </ObligationExpression>
      </ObligationExpressions>
    </Rule>
    <Rule RuleId="others" Effect="Deny"/>
  </Policy>
  <AdviceExpressions>
    <AdviceExpression AdviceId="explain" AppliesTo="Deny">
      <AttributeAssignmentExpression AttributeId="text">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">Ask a senior.</AttributeValue>
      </AttributeAssignmentExpression>
    </AdviceExpression>
  </AdviceExpressions>
</PolicySet>
