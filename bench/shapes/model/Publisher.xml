<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Publisher</ClassName>
  <DefaultTable>PUBLISHER</DefaultTable>
  <Attribute name="code" javaType="String" columnName="CODE" primaryKey="true" maxLength="40"/>
  <Attribute name="founded" javaType="int" columnName="FOUNDED" nullable="false"/>
</MithraObject>
