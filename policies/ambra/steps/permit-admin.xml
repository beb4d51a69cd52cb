<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permit-admin" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>An administrator may do anything.</Description>
  <Target/>
  <VariableDefinition VariableId="subject">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
          AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="subject-is-admin" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-is-in">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">admin</AttributeValue>
        <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:query:itql">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">store</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"><![CDATA[
            select $role from <local:///topazproject#filter:graph=users>
            where <?> <topaz:role> $role;
          ]]></AttributeValue>
          <VariableReference VariableId="subject"/>
        </Apply>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permit-admin</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
