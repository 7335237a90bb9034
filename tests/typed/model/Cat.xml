<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Cat</ClassName>
  <SuperClass name="Animal" generated="true"/>
  <DefaultTable>CAT</DefaultTable>
  <Attribute name="lives" javaType="int" columnName="LIVES" nullable="false"/>
</MithraObject>
