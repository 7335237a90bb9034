<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Meter</ClassName>
  <DefaultTable>METER</DefaultTable>
  <Attribute name="id" javaType="long" columnName="ID" primaryKey="true" identity="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false"/>
  <Attribute name="total" javaType="long" columnName="TOTAL" nullable="false"/>
  <Attribute name="unit" javaType="String" columnName="UNIT" nullable="false" default="'pieces'"/>
  <Attribute name="version" javaType="int" columnName="VERSION" useForOptimisticLocking="true"/>
  <Index name="byName" unique="true">name</Index>
  <Check name="not_negative">TOTAL &gt;= 0</Check>
</MithraObject>
