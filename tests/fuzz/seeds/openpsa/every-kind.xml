<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="t">
<define-gate name="top"><or><gate name="c.g"/><xor><event name="a"/><event name="b"/></xor>
<cardinality min="1" max="2"><event name="m"/><event name="n"/><house-event name="h"/></cardinality></or></define-gate>
<define-component name="c" role="private">
<define-gate name="g"><label>inner</label><atleast min="2"><event name="a"/><not><event name="w"/></not><event name="o"/></atleast></define-gate>
<define-basic-event name="w"><Weibull><int value="9000"/><float value="1.5"/><int value="3"/><system-mission-time/></Weibull></define-basic-event>
</define-component>
</define-fault-tree>
<define-CCF-group name="g" model="MGL"><members><basic-event name="m"/><basic-event name="n"/><basic-event name="o"/></members>
<distribution><periodic-test><parameter name="r"/><float value="0.1"/><int value="720"/><int value="10"/><system-mission-time/></periodic-test></distribution>
<factors><factor level="2"><beta-deviate><int value="1"/><int value="9"/></beta-deviate></factor><factor level="3"><float value="0.3"/></factor></factors>
</define-CCF-group>
<model-data>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-basic-event name="a"><GLM><float value="0.01"/><parameter name="r"/><float value="0.1"/><system-mission-time/></GLM></define-basic-event>
<define-basic-event name="b"><ite><lt><system-mission-time/><int value="5"/></lt><float value="0.1"/><div><pi/><int value="8"/></div></ite></define-basic-event>
<define-parameter name="r"><lognormal-deviate><float value="1e-4"/><int value="3"/><float value="0.95"/></lognormal-deviate></define-parameter>
</model-data>
</opsa-mef>
