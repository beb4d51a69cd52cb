<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permit-creator" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>
    Whoever created a resource may do anything to it, and to everything that it propagates to.
  </Description>
  <Target/>
  <VariableDefinition VariableId="subject">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
          AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="resource">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
          AttributeId="urn:oasis:names:tc:xacml:1.0:resource:resource-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="subject-is-creator" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-greater-than">
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-bag-size">
          <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:query:itql">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">store</AttributeValue>
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"><![CDATA[
              select $r from <local:///topazproject#filter:graph=ri>
              where ($r <dc:creator> '?' or $r <topaz:anonymousCreator> '?')
                and ($r <mulgara:is> <?>
                  or trans($r <topaz:propagate-permissions-to> <?> in <local:///topazproject#filter:graph=pp>));
            ]]></AttributeValue>
            <VariableReference VariableId="subject"/>
            <VariableReference VariableId="subject"/>
            <VariableReference VariableId="resource"/>
            <VariableReference VariableId="resource"/>
          </Apply>
        </Apply>
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">0</AttributeValue>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permit-creator</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
