<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>SampleData</ClassName>
  <DefaultTable>SAMPLE_DATA</DefaultTable>
  <!-- Every name here is awkward in C++. -->
  <Attribute name="class" javaType="int" columnName="CLASS" primaryKey="true"/>
  <Attribute name="errno" javaType="int" columnName="ERRNO"/>
  <Attribute name="row" javaType="int" columnName="ROW"/>
  <Attribute name="homeUrl" javaType="int" columnName="URL_1"/>
  <Attribute name="homeURL" javaType="int" columnName="URL_2"/>
  <Attribute name="setErrno" javaType="int" columnName="SET_ERRNO"/>
  <Attribute name="value" javaType="String" columnName="a b\ ??/ é */" maxLength="16"/>
  <Attribute name="valueView" javaType="int" columnName="VALUE_VIEW"/>
</MithraObject>
