<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="org.freedesktop.DBus.ObjectManager">
    <method name="GetManagedObjects">
      <arg name="objects" type="a{oa{sa{sv}}}" direction="out"/>
    </method>
    <signal name="InterfacesAdded">
      <arg name="object_path" type="o"/>
      <arg name="interfaces_and_properties" type="a{sa{sv}}"/>
    </signal>
    <signal name="InterfacesRemoved">
      <arg name="object_path" type="o"/>
      <arg name="interfaces" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Manager">
    <method name="Reload"/>
    <method name="SetValue">
      <arg name="key" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
    </method>
    <method name="SetExpiringValue">
      <arg name="key" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
<node name="panels">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
<node name="blue">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Panel">
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Sync"/>
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <property name="Backlight" type="u" access="read"/>
    <property name="Capabilities" type="as" access="read"/>
    <property name="Color" type="s" access="read"/>
    <property name="Columns" type="u" access="read"/>
    <property name="Contrast" type="u" access="read"/>
    <property name="Controller" type="s" access="read"/>
    <property name="EffectiveBacklight" type="u" access="read"/>
    <property name="EffectiveColor" type="s" access="read"/>
    <property name="Errors" type="t" access="read"/>
    <property name="Height" type="u" access="read"/>
    <property name="Keys" type="as" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Power" type="b" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="Repairs" type="t" access="read"/>
    <property name="Rows" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Timeouts" type="t" access="read"/>
    <property name="Warnings" type="as" access="read"/>
    <property name="Width" type="u" access="read"/>
  </interface>
  <interface name="io.lcdbus1.Simulator">
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
  <interface name="io.lcdbus1.St7567">
    <method name="SetStartLine">
      <arg name="line" type="u" direction="in"/>
    </method>
    <method name="SetInverse">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="SetAllOn">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="SetIcons">
      <arg name="bits" type="ay" direction="in"/>
    </method>
  </interface>
</node>
<node name="digits">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Ht1621">
    <method name="SetSegments">
      <arg name="digits" type="ay" direction="in"/>
      <arg name="colon" type="b" direction="in"/>
    </method>
    <method name="SetRam">
      <arg name="nibbles" type="ay" direction="in"/>
    </method>
    <method name="SetTimer">
      <arg name="hertz" type="u" direction="in"/>
    </method>
    <method name="SetWatchdog">
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="FeedWatchdog"/>
    <signal name="Interrupt">
      <arg name="count" type="t"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Panel">
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Sync"/>
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <property name="Backlight" type="u" access="read"/>
    <property name="Capabilities" type="as" access="read"/>
    <property name="Color" type="s" access="read"/>
    <property name="Columns" type="u" access="read"/>
    <property name="Contrast" type="u" access="read"/>
    <property name="Controller" type="s" access="read"/>
    <property name="EffectiveBacklight" type="u" access="read"/>
    <property name="EffectiveColor" type="s" access="read"/>
    <property name="Errors" type="t" access="read"/>
    <property name="Height" type="u" access="read"/>
    <property name="Keys" type="as" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Power" type="b" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="Repairs" type="t" access="read"/>
    <property name="Rows" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Timeouts" type="t" access="read"/>
    <property name="Warnings" type="as" access="read"/>
    <property name="Width" type="u" access="read"/>
  </interface>
  <interface name="io.lcdbus1.Simulator">
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
</node>
<node name="square">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Panel">
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Sync"/>
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <property name="Backlight" type="u" access="read"/>
    <property name="Capabilities" type="as" access="read"/>
    <property name="Color" type="s" access="read"/>
    <property name="Columns" type="u" access="read"/>
    <property name="Contrast" type="u" access="read"/>
    <property name="Controller" type="s" access="read"/>
    <property name="EffectiveBacklight" type="u" access="read"/>
    <property name="EffectiveColor" type="s" access="read"/>
    <property name="Errors" type="t" access="read"/>
    <property name="Height" type="u" access="read"/>
    <property name="Keys" type="as" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Power" type="b" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="Repairs" type="t" access="read"/>
    <property name="Rows" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Timeouts" type="t" access="read"/>
    <property name="Warnings" type="as" access="read"/>
    <property name="Width" type="u" access="read"/>
  </interface>
  <interface name="io.lcdbus1.Simulator">
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
  <interface name="io.lcdbus1.St7920">
    <method name="SetRomText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetCursor">
      <arg name="row" type="u" direction="in"/>
      <arg name="column" type="u" direction="in"/>
      <arg name="style" type="s" direction="in"/>
    </method>
    <method name="SetGlyph">
      <arg name="slot" type="u" direction="in"/>
      <arg name="rows" type="ay" direction="in"/>
    </method>
    <method name="SetReverse">
      <arg name="row" type="u" direction="in"/>
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="SetStartLine">
      <arg name="line" type="u" direction="in"/>
    </method>
  </interface>
</node>
<node name="text">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Panel">
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Sync"/>
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <property name="Backlight" type="u" access="read"/>
    <property name="Capabilities" type="as" access="read"/>
    <property name="Color" type="s" access="read"/>
    <property name="Columns" type="u" access="read"/>
    <property name="Contrast" type="u" access="read"/>
    <property name="Controller" type="s" access="read"/>
    <property name="EffectiveBacklight" type="u" access="read"/>
    <property name="EffectiveColor" type="s" access="read"/>
    <property name="Errors" type="t" access="read"/>
    <property name="Height" type="u" access="read"/>
    <property name="Keys" type="as" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Power" type="b" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="Repairs" type="t" access="read"/>
    <property name="Rows" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Timeouts" type="t" access="read"/>
    <property name="Warnings" type="as" access="read"/>
    <property name="Width" type="u" access="read"/>
  </interface>
  <interface name="io.lcdbus1.Simulator">
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
  <interface name="io.lcdbus1.St7066u">
    <method name="SetCursor">
      <arg name="row" type="u" direction="in"/>
      <arg name="column" type="u" direction="in"/>
      <arg name="style" type="s" direction="in"/>
    </method>
    <method name="SetGlyph">
      <arg name="slot" type="u" direction="in"/>
      <arg name="rows" type="ay" direction="in"/>
    </method>
    <method name="SetShift">
      <arg name="cells" type="i" direction="in"/>
    </method>
  </interface>
</node>
<node name="tinted">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Panel">
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Sync"/>
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <property name="Backlight" type="u" access="read"/>
    <property name="Capabilities" type="as" access="read"/>
    <property name="Color" type="s" access="read"/>
    <property name="Columns" type="u" access="read"/>
    <property name="Contrast" type="u" access="read"/>
    <property name="Controller" type="s" access="read"/>
    <property name="EffectiveBacklight" type="u" access="read"/>
    <property name="EffectiveColor" type="s" access="read"/>
    <property name="Errors" type="t" access="read"/>
    <property name="Height" type="u" access="read"/>
    <property name="Keys" type="as" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Power" type="b" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="Repairs" type="t" access="read"/>
    <property name="Rows" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Timeouts" type="t" access="read"/>
    <property name="Warnings" type="as" access="read"/>
    <property name="Width" type="u" access="read"/>
  </interface>
  <interface name="io.lcdbus1.Simulator">
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
  <interface name="io.lcdbus1.St7066u">
    <method name="SetCursor">
      <arg name="row" type="u" direction="in"/>
      <arg name="column" type="u" direction="in"/>
      <arg name="style" type="s" direction="in"/>
    </method>
    <method name="SetGlyph">
      <arg name="slot" type="u" direction="in"/>
      <arg name="rows" type="ay" direction="in"/>
    </method>
    <method name="SetShift">
      <arg name="cells" type="i" direction="in"/>
    </method>
  </interface>
</node>
<node name="wide">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Ks0108">
    <method name="SetStartLine">
      <arg name="line" type="u" direction="in"/>
    </method>
  </interface>
  <interface name="io.lcdbus1.Panel">
    <method name="SetBacklight">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetColor">
      <arg name="color" type="s" direction="in"/>
    </method>
    <method name="SetContrast">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Sync"/>
    <method name="Snapshot">
      <arg name="format" type="s" direction="in"/>
      <arg name="file" type="ay" direction="out"/>
    </method>
    <method name="Notify">
      <arg name="text" type="s" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="CreateScreen">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="screen" type="o" direction="out"/>
    </method>
    <method name="PressKey">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="CheckLines">
      <arg name="fault" type="s" direction="out"/>
    </method>
    <method name="GetStatistics">
      <arg name="counts" type="a{st}" direction="out"/>
    </method>
    <property name="Backlight" type="u" access="read"/>
    <property name="Capabilities" type="as" access="read"/>
    <property name="Color" type="s" access="read"/>
    <property name="Columns" type="u" access="read"/>
    <property name="Contrast" type="u" access="read"/>
    <property name="Controller" type="s" access="read"/>
    <property name="EffectiveBacklight" type="u" access="read"/>
    <property name="EffectiveColor" type="s" access="read"/>
    <property name="Errors" type="t" access="read"/>
    <property name="Height" type="u" access="read"/>
    <property name="Keys" type="as" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Power" type="b" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="Repairs" type="t" access="read"/>
    <property name="Rows" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Timeouts" type="t" access="read"/>
    <property name="Warnings" type="as" access="read"/>
    <property name="Width" type="u" access="read"/>
  </interface>
  <interface name="io.lcdbus1.Simulator">
    <method name="InjectFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <method name="Inspect">
      <arg name="findings" type="as" direction="out"/>
    </method>
  </interface>
<node name="screens">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
<node name="494724458">
  <interface name="org.freedesktop.DBus.Peer">
    <method name="Ping"/>
    <method name="GetMachineId">
      <arg name="machine_uuid" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Introspectable">
    <method name="Introspect">
      <arg name="xml_data" type="s" direction="out"/>
    </method>
  </interface>
  <interface name="org.freedesktop.DBus.Properties">
    <method name="Get">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="out"/>
    </method>
    <method name="GetAll">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="properties" type="a{sv}" direction="out"/>
    </method>
    <method name="Set">
      <arg name="interface_name" type="s" direction="in"/>
      <arg name="property_name" type="s" direction="in"/>
      <arg name="value" type="v" direction="in"/>
    </method>
    <signal name="PropertiesChanged">
      <arg name="interface_name" type="s"/>
      <arg name="changed_properties" type="a{sv}"/>
      <arg name="invalidated_properties" type="as"/>
    </signal>
  </interface>
  <interface name="io.lcdbus1.Canvas">
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetLine">
      <arg name="row" type="u" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <method name="SetImage">
      <arg name="file" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetPixels">
      <arg name="x" type="u" direction="in"/>
      <arg name="y" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="dots" type="ay" direction="in"/>
    </method>
    <method name="SetWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="kind" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="SetWidgets">
      <arg name="widgets" type="a(ssa{sv})" direction="in"/>
    </method>
    <method name="RemoveWidget">
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Clear"/>
  </interface>
  <interface name="io.lcdbus1.Screen">
    <method name="SetPriority">
      <arg name="priority" type="s" direction="in"/>
    </method>
    <method name="Close"/>
    <method name="SetMenu">
      <arg name="title" type="s" direction="in"/>
      <arg name="items" type="a(ssa{sv})" direction="in"/>
    </method>
    <signal name="Key">
      <arg name="name" type="s"/>
    </signal>
    <signal name="MenuEvent">
      <arg name="event" type="s"/>
      <arg name="id" type="s"/>
      <arg name="value" type="s"/>
    </signal>
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Priority" type="s" access="read"/>
    <property name="Stale" type="b" access="read"/>
    <property name="Visible" type="b" access="read"/>
  </interface>
</node>
</node>
</node>
</node>
</node>

