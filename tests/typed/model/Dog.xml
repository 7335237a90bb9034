<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Dog</ClassName>
  <SuperClass name="Animal" generated="true"/>
  <DefaultTable>DOG</DefaultTable>
  <Attribute name="tricks" javaType="int" columnName="TRICKS" nullable="false"/>
</MithraObject>
