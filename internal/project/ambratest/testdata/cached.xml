<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="cached" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>Reports what the store functions say, through cached-bag in several ways.</Description>
  <Target/>
  <VariableDefinition VariableId="resource">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="test" AttributeId="resource" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="action">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="test" AttributeId="action" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="subject">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="test" AttributeId="subject" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="key">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="test" AttributeId="key" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="creators">
    <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:query:itql">
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"></AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"><![CDATA[
        select $c from <local:///topazproject#filter:graph=ri> where $r <dc:creator> $c
        and ($r <mulgara:is> <?> or trans($r <topaz:propagate-permissions-to> <?> in <local:///topazproject#filter:graph=pp>))
      ]]></AttributeValue>
      <VariableReference VariableId="resource"/>
      <VariableReference VariableId="resource"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="report" Effect="Permit"/>
  <ObligationExpressions>
    <ObligationExpression ObligationId="report" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="granted">
        <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:cached-bag">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">check</AttributeValue>
          <VariableReference VariableId="key"/>
          <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:boolean-bag">
            <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:is-granted">
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"></AttributeValue>
              <VariableReference VariableId="resource"/>
              <VariableReference VariableId="action"/>
              <VariableReference VariableId="subject"/>
            </Apply>
          </Apply>
        </Apply>
      </AttributeAssignmentExpression>
      <AttributeAssignmentExpression AttributeId="revoked">
        <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:cached-bag">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">check</AttributeValue>
          <VariableReference VariableId="key"/>
          <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:boolean-bag">
            <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:is-revoked">
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"></AttributeValue>
              <VariableReference VariableId="resource"/>
              <VariableReference VariableId="action"/>
              <VariableReference VariableId="subject"/>
            </Apply>
          </Apply>
        </Apply>
      </AttributeAssignmentExpression>
      <AttributeAssignmentExpression AttributeId="creators">
        <VariableReference VariableId="creators"/>
      </AttributeAssignmentExpression>
      <AttributeAssignmentExpression AttributeId="cached-variable">
        <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:cached-bag">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">variable</AttributeValue>
          <VariableReference VariableId="resource"/>
          <VariableReference VariableId="creators"/>
        </Apply>
      </AttributeAssignmentExpression>
      <AttributeAssignmentExpression AttributeId="cached-twice">
        <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:cached-bag">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">outer</AttributeValue>
          <VariableReference VariableId="resource"/>
          <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:cached-bag">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">inner</AttributeValue>
            <VariableReference VariableId="resource"/>
            <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:query:itql">
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"></AttributeValue>
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string"><![CDATA[
                select $c from <local:///topazproject#filter:graph=ri> where $r <dc:creator> $c
                and ($r <mulgara:is> <?> or trans($r <topaz:propagate-permissions-to> <?> in <local:///topazproject#filter:graph=pp>))
              ]]></AttributeValue>
              <VariableReference VariableId="resource"/>
              <VariableReference VariableId="resource"/>
            </Apply>
          </Apply>
        </Apply>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
