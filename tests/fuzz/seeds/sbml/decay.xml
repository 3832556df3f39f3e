<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model>
    <listOfFunctionDefinitions>
      <functionDefinition id="first_order">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda><bvar><ci>k</ci></bvar><bvar><ci>x</ci></bvar><apply><times/><ci>k</ci><ci>x</ci></apply></lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
    <listOfSpecies><species id="s1" name="A" compartment="cell" initialConcentration="9"/></listOfSpecies>
    <listOfReactions>
      <reaction id="decay">
        <listOfReactants><speciesReference species="s1"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><ci>first_order</ci><ci>k</ci><ci>s1</ci></apply></math>
          <listOfParameters><parameter id="k" value="0.5"/></listOfParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
