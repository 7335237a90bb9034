<MithraObject objectType="transactional">
  <PackageName>forum</PackageName>
  <ClassName>Member</ClassName>
  <DefaultTable>MEMBER</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="40"/>
  <Attribute name="karma" javaType="int" columnName="KARMA" nullable="false"/>
  <Index name="byName" unique="true">name</Index>
</MithraObject>
