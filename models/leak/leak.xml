<?xml version="1.0"?>
<!-- A gas leak is detected, and then isolated. Both systems need the same power, unless a battery is fitted to the valve. -->
<opsa-mef>
  <define-initiating-event name="Leak" event-tree="Response">
    <collect-expression><parameter name="leaks_a_year"/></collect-expression>
  </define-initiating-event>
  <define-event-tree name="Response">
    <define-functional-event name="Detection"/>
    <define-functional-event name="Isolation"/>
    <define-sequence name="Contained"/>
    <define-sequence name="Release"/>
    <define-branch name="Isolate">
      <fork functional-event="Isolation">
        <path state="works">
          <collect-formula><not><gate name="NoIsolation"/></not></collect-formula>
          <sequence name="Contained"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoIsolation"/></collect-formula>
          <sequence name="Release"/>
        </path>
      </fork>
    </define-branch>
    <initial-state>
      <fork functional-event="Detection">
        <path state="works">
          <collect-formula><not><gate name="NoDetection"/></not></collect-formula>
          <branch name="Isolate"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoDetection"/></collect-formula>
          <set-house-event name="ByHand"><constant value="true"/></set-house-event>
          <branch name="Isolate"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="Systems">
    <define-gate name="NoDetection"><or><event name="Detector"/><event name="Power"/></or></define-gate>
    <define-gate name="NoIsolation">
      <or>
        <event name="Valve"/>
        <and><event name="Power"/><not><event name="Battery"/></not></and>
        <and><event name="ByHand"/><event name="Operator"/></and>
      </or>
    </define-gate>
    <define-house-event name="ByHand"/>
    <define-house-event name="Battery"/>
  </define-fault-tree>
  <model-data>
    <define-parameter name="leaks_a_year">
      <lognormal-deviate><float value="2"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="Detector"><beta-deviate><float value="2"/><float value="98"/></beta-deviate></define-basic-event>
    <define-basic-event name="Power"><float value="0.003"/></define-basic-event>
    <define-basic-event name="Valve"><float value="0.001"/></define-basic-event>
    <define-basic-event name="Operator">
      <histogram>
        <float value="0"/>
        <bin><float value="6"/><float value="0.05"/></bin>
        <bin><float value="10"/><float value="0.2"/></bin>
      </histogram>
    </define-basic-event>
  </model-data>
</opsa-mef>
