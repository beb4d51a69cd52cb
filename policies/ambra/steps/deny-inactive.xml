<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="deny-inactive" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>
    An unpublished article is closed, and so is everything that it propagates to. A state that
    is not a number makes the decision Indeterminate.
  </Description>
  <Target/>
  <VariableDefinition VariableId="resource">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
          AttributeId="urn:oasis:names:tc:xacml:1.0:resource:resource-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="resource-unpublished" Effect="Deny">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:any-of">
        <Function FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-less-than"/>
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">0</AttributeValue>
        <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:map">
          <Function FunctionId="urn:oasis:names:tc:xacml:3.0:function:integer-from-string"/>
          <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:query:itql">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">store</AttributeValue>
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"><![CDATA[
              select $state from <local:///topazproject#filter:graph=ri>
              where $r <topaz:articleState> $state
                and ($r <mulgara:is> <?>
                  or trans($r <topaz:propagate-permissions-to> <?> in <local:///topazproject#filter:graph=pp>));
            ]]></AttributeValue>
            <VariableReference VariableId="resource"/>
            <VariableReference VariableId="resource"/>
          </Apply>
        </Apply>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Deny">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">deny-inactive</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
