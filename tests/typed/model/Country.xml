<MithraObject>
  <PackageName>bank</PackageName>
  <ClassName>Country</ClassName>
  <DefaultTable>COUNTRY</DefaultTable>
  <Attribute name="code" javaType="String" columnName="CODE" primaryKey="true" maxLength="2"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
</MithraObject>
