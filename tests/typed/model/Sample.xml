<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Sample</ClassName>
  <DefaultTable>SAMPLE</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="flag" javaType="boolean" columnName="FLAG"/>
  <Attribute name="tiny" javaType="byte" columnName="TINY"/>
  <Attribute name="small" javaType="short" columnName="SMALL"/>
  <Attribute name="big" javaType="long" columnName="BIG"/>
  <Attribute name="ratio" javaType="float" columnName="RATIO"/>
  <Attribute name="weight" javaType="double" columnName="WEIGHT"/>
  <Attribute name="price" javaType="BigDecimal" columnName="PRICE" precision="30" scale="4"/>
  <Attribute name="grade" javaType="char" columnName="GRADE"/>
  <Attribute name="label" javaType="String" columnName="LABEL" maxLength="400"/>
  <Attribute name="born" javaType="Date" columnName="BORN"/>
  <Attribute name="alarm" javaType="Time" columnName="ALARM"/>
  <Attribute name="seen" javaType="Timestamp" columnName="SEEN"/>
  <Attribute name="photo" javaType="byte[]" columnName="PHOTO"/>
  <Attribute name="rank" javaType="int" columnName="RANK" defaultIfNull="17"/>
</MithraObject>
