"""The commands that LaTeX has without any package, of those that Matplotlib and pylatexenc use.

They are those of TeX Live 2022. A test compiles every character and every symbol that a label can have.
"""


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


IN_FORMULAS = _names("""
    Delta Downarrow Gamma Im Lambda Leftarrow Leftrightarrow Longleftarrow Longleftrightarrow Longrightarrow Omega
    Phi Pi Psi Re Rightarrow Sigma Theta Uparrow Updownarrow Upsilon Vert Xi acute aleph alpha amalg angle approx
    ast asymp backslash bar beta bigcap bigcirc bigcup bigodot bigoplus bigotimes bigsqcup bigtriangledown
    bigtriangleup biguplus bigvee bigwedge bot bowtie breve bullet cap cdot cdotp cdots check chi circ clubsuit
    colon cong coprod cup dagger dashv ddagger ddot ddots delta diamond diamondsuit div dot doteq dots downarrow ell
    emptyset epsilon equiv eta exists flat forall frown gamma geq gg grave hat hbar heartsuit hookleftarrow
    hookrightarrow imath in infty int iota jmath kappa lambda langle lbrace lbrack lceil ldots leftarrow
    leftharpoondown leftharpoonup leftrightarrow leq lfloor lgroup ll longleftarrow longleftrightarrow longmapsto
    longrightarrow mapsto mid models mp mu nabla natural ne nearrow neg neq ni not notin nu nwarrow odot oint omega
    ominus oplus oslash otimes overleftarrow parallel partial perp phi pi pm prec preceq prime prod propto psi quad
    rangle rbrace rbrack rceil rfloor rgroup rho rightarrow rightharpoondown rightharpoonup rightleftharpoons
    searrow setminus sharp sigma sim simeq smile spadesuit sqcap sqcup sqsubseteq sqsupseteq star subset subseteq
    succ succeq sum supset supseteq swarrow tau theta tilde times to top triangle triangleleft triangleright uparrow
    updownarrow uplus upsilon varepsilon varphi varpi varrho varsigma vartheta vdash vdots vec vee vert wedge
    widehat widetilde wp wr xi zeta arccos arcsin arctan arg cos cosh cot coth csc deg det dim exp gcd hom inf ker
    lg lim liminf limsup ln log max min Pr sec sin sinh sup tan tanh bf cal it rm sf tt mathbf mathcal mathit
    mathnormal mathrm mathsf mathtt enspace frac left mathring middle overline overrightarrow phantom qquad right
    sqrt thinspace underline
""")
IN_TEXT = _names("""
    AE H IJ L O OE ae c enskip ensuremath fbox hspace i ij kern l lmoustache mathbf mathbin mathchar mathit mathsf
    mathtt o oe r rmoustache sqrt ss stackrel textacutedbl textasciiacute textasciibreve textasciicaron
    textasciicircum textasciidieresis textasciimacron textasciitilde textasteriskcentered textbackslash textbaht
    textbigcircle textblank textbrokenbar textbullet textcelsius textcent textcircledP textcolonmonetary
    textcompwordmark textcopyright textcurrency textdagger textdaggerdbl textdegree textdiscount textdiv textdong
    textdownarrow textellipsis textemdash textendash textestimated texteuro textexclamdown textflorin
    textfractionsolidus textinterrobang textlangle textleftarrow textlira textlnot textmho textmu textmusicalnote
    textnaira textnumero textohm textonehalf textonequarter textonesuperior textopenbullet textordfeminine
    textordmasculine textparagraph textperiodcentered textpertenthousand textperthousand textpeso textquestiondown
    textquotedblleft textquoteleft textquoteright textrangle textrecipe textreferencemark textregistered
    textrightarrow textsc textsection textservicemark textsterling textsuperscript textthreequarters
    textthreesuperior texttimes texttrademark texttwosuperior textuparrow textvisiblespace textwon textyen u v
""")
# These exist only in the font encoding T1, which is not the default.
IN_T1 = _names("""
    DH DJ NG TH dh dj guillemotleft guillemotright guilsinglleft guilsinglright k ng quotedblbase quotesinglbase th
""")
