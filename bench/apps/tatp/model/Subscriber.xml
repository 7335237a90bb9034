<MithraObject objectType="transactional">
  <PackageName>tatp</PackageName>
  <ClassName>Subscriber</ClassName>
  <DefaultTable>SUBSCRIBER</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="number" javaType="String" columnName="NUMBER" nullable="false" maxLength="15"/>
  <Attribute name="bit1" javaType="boolean" columnName="BIT1" nullable="false"/>
  <Attribute name="bit2" javaType="boolean" columnName="BIT2" nullable="false"/>
  <Attribute name="bit3" javaType="boolean" columnName="BIT3" nullable="false"/>
  <Attribute name="bit4" javaType="boolean" columnName="BIT4" nullable="false"/>
  <Attribute name="bit5" javaType="boolean" columnName="BIT5" nullable="false"/>
  <Attribute name="bit6" javaType="boolean" columnName="BIT6" nullable="false"/>
  <Attribute name="bit7" javaType="boolean" columnName="BIT7" nullable="false"/>
  <Attribute name="bit8" javaType="boolean" columnName="BIT8" nullable="false"/>
  <Attribute name="bit9" javaType="boolean" columnName="BIT9" nullable="false"/>
  <Attribute name="bit10" javaType="boolean" columnName="BIT10" nullable="false"/>
  <Attribute name="hex1" javaType="short" columnName="HEX1" nullable="false"/>
  <Attribute name="hex2" javaType="short" columnName="HEX2" nullable="false"/>
  <Attribute name="hex3" javaType="short" columnName="HEX3" nullable="false"/>
  <Attribute name="hex4" javaType="short" columnName="HEX4" nullable="false"/>
  <Attribute name="hex5" javaType="short" columnName="HEX5" nullable="false"/>
  <Attribute name="hex6" javaType="short" columnName="HEX6" nullable="false"/>
  <Attribute name="hex7" javaType="short" columnName="HEX7" nullable="false"/>
  <Attribute name="hex8" javaType="short" columnName="HEX8" nullable="false"/>
  <Attribute name="hex9" javaType="short" columnName="HEX9" nullable="false"/>
  <Attribute name="hex10" javaType="short" columnName="HEX10" nullable="false"/>
  <Attribute name="byte1" javaType="short" columnName="BYTE1" nullable="false"/>
  <Attribute name="byte2" javaType="short" columnName="BYTE2" nullable="false"/>
  <Attribute name="byte3" javaType="short" columnName="BYTE3" nullable="false"/>
  <Attribute name="byte4" javaType="short" columnName="BYTE4" nullable="false"/>
  <Attribute name="byte5" javaType="short" columnName="BYTE5" nullable="false"/>
  <Attribute name="byte6" javaType="short" columnName="BYTE6" nullable="false"/>
  <Attribute name="byte7" javaType="short" columnName="BYTE7" nullable="false"/>
  <Attribute name="byte8" javaType="short" columnName="BYTE8" nullable="false"/>
  <Attribute name="byte9" javaType="short" columnName="BYTE9" nullable="false"/>
  <Attribute name="byte10" javaType="short" columnName="BYTE10" nullable="false"/>
  <Attribute name="mscLocation" javaType="int" columnName="MSC_LOCATION" nullable="false"/>
  <Attribute name="vlrLocation" javaType="int" columnName="VLR_LOCATION" nullable="false"/>
  <Index name="byNumber" unique="true">number</Index>
</MithraObject>
