<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permit-bootstrap" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>
    Until there is an administrator, anyone may do anything, so that the first one can be
    appointed.
  </Description>
  <Target/>
  <Rule RuleId="nobody-is-admin" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-equal">
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-bag-size">
          <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:query:itql">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">store</AttributeValue>
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"><![CDATA[
              select $user from <local:///topazproject#filter:graph=users>
              where $user <topaz:role> 'admin';
            ]]></AttributeValue>
          </Apply>
        </Apply>
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">0</AttributeValue>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permit-bootstrap</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
