<?xml version="1.0" encoding="UTF-8"?>
<config>
  <journal>
    <submissions>open</submissions>
  </journal>
  <ambra>
    <services>
      <xacml>
        <articles><pdpName>_default_</pdpName></articles>
        <annotations><pdpName>_default_</pdpName></annotations>
        <permissions><pdpName>_default_</pdpName></permissions>
      </xacml>
    </services>
    <permissions>
      <impliedPermissions>
        <permission uri="articles:own">
          <implies uri="articles:review"/>
          <implies uri="articles:addFigure"/>
          <implies uri="permissions:grant"/>
          <implies uri="permissions:revoke"/>
        </permission>
        <permission uri="articles:review">
          <implies uri="articles:read"/>
          <implies uri="annotations:create"/>
          <implies uri="annotations:read"/>
        </permission>
      </impliedPermissions>
    </permissions>
  </ambra>
</config>
